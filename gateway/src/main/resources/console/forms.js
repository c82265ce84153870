/** @import {Attributes, Child} from "./dom.js" */
import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";
import { failure, notice } from "./parts.js";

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

/** @param {string[]} messages */
export const warnings = (messages) => messages.map((message) => notice("warn", message));
