/** @import {Attributes, Child} from "./dom.js" */
/** @import {Dataset} from "./types.js" */
import { ApiError, write } from "./api.js";
import { fill, h } from "./dom.js";
import { count, number } from "./format.js";
import { failure, loading, notice } from "./parts.js";

let fields = 0;

/** @param {string} label @param {HTMLElement} control @param {Child} [hint] @param {Child} [beside] */
export function field(label, control, hint, beside) {
  control.id = `field-${++fields}`;
  if (hint) {
    control.setAttribute("aria-describedby", `${control.id}-hint`);
  }
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    beside ? h("div", { class: "joined" }, control, beside) : control,
    hint && h("div", { id: `${control.id}-hint`, class: "muted small" }, hint),
  );
}

/** @param {HTMLInputElement} box @param {Child} label */
export const checkbox = (box, label) => h("label", { class: "check" }, box, label);

/** @param {Attributes} attributes @param {[string, string][]} options values and labels @param {string | null} [chosen] */
export function select(attributes, options, chosen) {
  return h(
    "select",
    attributes,
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

/**
 * Does what a button asks for. The button is off meanwhile, and a failure is shown and marks the field that it names.
 *
 * @param {HTMLButtonElement} button @param {HTMLElement} report @param {() => Promise<unknown>} work
 */
export async function attempt(button, report, work) {
  for (const marked of button.form?.querySelectorAll("[aria-invalid]") ?? []) {
    marked.removeAttribute("aria-invalid");
  }
  button.disabled = true;
  fill(report);
  try {
    await work();
  } catch (error) {
    fill(report, failure(error));
    const wrong = error instanceof ApiError && error.field && button.form?.elements.namedItem(error.field);
    if (wrong instanceof HTMLElement) {
      wrong.setAttribute("aria-invalid", "true");
      wrong.focus();
    }
  } finally {
    button.disabled = false;
  }
}

/** @param {string} label @param {HTMLElement} report @param {() => Promise<unknown>} work @param {string} [look] */
export function action(label, report, work, look) {
  const button = h("button", { type: "button", class: look }, label);
  button.addEventListener("click", () => attempt(button, report, work));
  return button;
}

/** @param {string} label of its button @param {HTMLElement} report @param {() => Promise<unknown>} work
 * @param {(submit: HTMLButtonElement) => Child} layout */
export function form(label, report, work, layout) {
  const button = h("button", { type: "submit", class: "primary" }, label);
  const element = h("form", { class: "stack" }, layout(button));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!button.disabled) {
      attempt(button, report, work);
    }
  });
  return element;
}

/** @param {Dataset} set @returns {[string, string]} */
const option = (set) => [
  set.id,
  // The isolates keep a right-to-left name from reordering the figures.
  `\u2068${set.name}\u2069 (${count(set.instances, "instance")}, ${number(set.labelledCriteria)} labels)`,
];

/**
 * Chooses a data set, or uploads a file and chooses that.
 *
 * @param {{name: string, label: string, hint?: string, optional?: boolean, labelled?: boolean,
 *   chosen?: string | null}} wanted
 * @param {Dataset[]} sets
 */
export function datasetField({ name, label, hint, optional, labelled, chosen }, sets) {
  const choice = select(
    { name, required: !optional },
    [
      ["", optional ? "None" : "Choose, or upload a file"],
      ...sets.filter((set) => (labelled ? set.labelledCriteria > 0 : set.hasResponses)).map(option),
    ],
    chosen,
  );
  const report = h("div", { class: "slot" });
  const file = h("input", { type: "file", hidden: true, "data-for": name });
  const button = h(
    "button",
    { type: "button", "aria-label": `Upload: ${label}`, click: () => file.click() },
    "Upload…",
  );
  file.addEventListener("change", () =>
    attempt(button, report, async () => {
      const body = new FormData();
      body.append("file", file.files?.[0] ?? "");
      file.value = "";
      fill(report, loading("Uploading and checking the file…"));
      /** @type {Dataset} */
      const set = await write("POST", "datasets", body);
      const [value, title] = option(set);
      choice.add(h("option", { value, selected: true }, title), 1);
      choice.dispatchEvent(new Event("input", { bubbles: true }));
      fill(report, warnings(set.warnings));
    }),
  );
  const element = field(label, choice, hint, [button, file]);
  element.append(report);
  return { element, choice };
}

/** @param {string[]} messages */
export const warnings = (messages) => messages.map((message) => notice("warn", message));
