/** @import {Dataset} from "./types.js" */
import { ApiError, write } from "./api.js";
import { fill, h } from "./dom.js";
import { count } from "./format.js";
import { field, select, warnings } from "./forms.js";
import { failure, folded, loading } from "./parts.js";

const MAPPING = '{"columns": {"response": "Answer", "criterion": "Check", "label": "Met"}, "yes": ["ok"]}';

/** The isolates keep a right-to-left name from reordering the figures. @param {Dataset} set @returns {[string, string]} */
const option = (set) => [
  set.id,
  `\u2068${set.name}\u2069 (${count(set.instances, "instance")}, ${count(set.labelledCriteria, "label")})`,
];

/**
 * Chooses a data set, or uploads a file and chooses that. The caller places the report of an upload.
 *
 * @param {{name: string, label: string, hint?: string, optional?: boolean, labelled?: boolean,
 *   chosen?: string | null}} wanted
 * @param {Dataset[]} sets
 */
export function datasetField({ name, label, hint, optional, labelled, chosen }, sets) {
  const usable = sets.filter((set) => (labelled ? set.labelledCriteria > 0 : set.hasResponses));
  const nothing = optional ? "None" : "Choose, or upload a file";
  const choice = select({ name, required: !optional }, [["", nothing], ...usable.map(option)], chosen);
  const report = h("div", { class: "slot" });
  const picker = h("input", { type: "file", hidden: true, "data-for": name });
  const button = h(
    "button",
    { type: "button", "aria-label": `Upload: ${label}`, click: () => picker.click() },
    "Upload…",
  );

  /** @param {File} file @param {string} mapping */
  async function upload(file, mapping) {
    const body = new FormData();
    body.append("file", file);
    if (mapping.trim()) {
      body.append("mapping", mapping);
    }
    button.disabled = true;
    // Until it is in, the form would be sent with the earlier choice.
    choice.setCustomValidity("Wait for the upload to finish.");
    fill(report, loading("Uploading and checking the file…"));
    try {
      /** @type {Dataset} */
      const set = await write("POST", "datasets", body);
      const [value, title] = option(set);
      choice.add(h("option", { value }, title), 1);
      choice.value = value;
      choice.dispatchEvent(new Event("input", { bubbles: true }));
      fill(report, warnings(set.warnings));
    } catch (error) {
      fill(report, failure(error), error instanceof ApiError && error.status === 422 && remap(file, mapping));
    } finally {
      button.disabled = false;
      choice.setCustomValidity("");
    }
  }

  /** @param {File} file @param {string} earlier */
  function remap(file, earlier) {
    const mapping = h("textarea", { rows: 3, class: "mono", spellcheck: "false", placeholder: MAPPING }, earlier);
    const again = h("button", { type: "button", click: () => upload(file, mapping.value) }, "Upload again");
    const details = folded(
      "Say which column is which",
      h(
        "div",
        { class: "stack" },
        field("Mapping", mapping, "A JSON object. docs/data.md has its fields."),
        h("div", {}, again),
      ),
    );
    details.open = earlier !== "";
    return details;
  }

  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    // So that choosing the same file again, once it is mended, is a change.
    picker.value = "";
    if (file) {
      upload(file, "");
    }
  });
  return { element: field(label, choice, hint, [button, picker]), choice, report };
}
