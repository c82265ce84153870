/** @import {Criterion, Dataset, Decision, Verification} from "../types.js" */
import { write } from "../api.js";
import { address, fill, h } from "../dom.js";
import { count, number, words } from "../format.js";
import { field, form, warnings } from "../forms.js";
import { badge, card, link, loading, named, note, notice, text, verdict } from "../parts.js";
import { outbox } from "./outbox.js";

/** @type {Decision[]} */
const DECISIONS = ["yes", "no", "drop"];
const SHORTCUTS = {
  Y: "Yes",
  N: "No",
  D: "Drop as unclear",
  Enter: "Keep the label",
  U: "Undecide",
  "↑ ↓": "Criterion",
  "← →": "Instance",
  F: "First undecided",
};

/** @param {string | Criterion | undefined} criterion */
export const labelOf = (criterion) => (typeof criterion === "object" ? (criterion.label ?? null) : null);

export const shortcuts = () =>
  h(
    "div",
    { class: "shortcuts" },
    Object.entries(SHORTCUTS).map(([keys, meaning]) =>
      h("span", {}, ...keys.split(" ").map((key) => h("kbd", {}, key)), meaning),
    ),
  );

/** @param {Verification} verification */
export const tally = ({ decided, criteria, confirmed, corrected, dropped }) => [
  h("span", {}, `${number(decided)} of ${count(criteria, "criterion", "criteria")} decided`),
  h("progress", { value: decided, max: criteria, "aria-label": "Decided" }),
  h("span", { class: "muted" }, `${confirmed} confirmed · ${corrected} corrected · ${dropped} dropped`),
];

/**
 * @param {string | Criterion} given @param {Decision | null} decision @param {boolean} current
 * @param {boolean} blind hides the set's label until there is a decision, so that it cannot sway one
 * @param {(decision: Decision) => void} decide
 */
export function criterionRow(given, decision, current, blind, decide) {
  const criterion = typeof given === "string" ? { criterion: given } : given;
  const label = blind && decision === null ? null : labelOf(criterion);
  const buttons = DECISIONS.map((each) =>
    h("button", { type: "button", "aria-pressed": String(each === decision), click: () => decide(each) }, words(each)),
  );
  return h(
    "li",
    { tabindex: -1, "aria-current": current && "true" },
    text(criterion.criterion),
    (criterion.points ?? 1) < 0 && note("This one is a penalty. Yes still means that it is true of the response."),
    h(
      "div",
      { class: "row spread" },
      h("div", { class: "row tight" }, buttons),
      label !== null &&
        h(
          "div",
          { class: "row muted small" },
          decision === (label ? "no" : "yes") && badge("warn", "Corrected"),
          criterion.labelSource ? `Labelled by a ${criterion.labelSource}` : "The set's label",
          verdict(label),
        ),
    ),
  );
}

/** @param {Verification} verification @param {Dataset} set */
export function datasetForm({ id }, set) {
  const suggested = `${[...set.name.replace(/\.\w+$/, "")].slice(0, 190).join("")}-verified`;
  const name = h("input", { name: "name", required: true, value: suggested, dir: "auto" });
  const report = h("div", { class: "slot" });

  async function make() {
    fill(report, loading("Making the data set…"));
    await outbox.drained();
    /** @type {Dataset} */
    const made = await write("POST", `verifications/${id}/datasets`, { name: name.value });
    const size = `${count(made.instances, "instance")} and ${count(made.labelledCriteria, "verified label")}`;
    fill(
      report,
      notice(
        "good",
        ["Made ", h("strong", {}, named(made.name)), ` (${made.id}), with ${size}. `],
        link(address("runs/new", { validationDataset: made.id }), "Start a run that validates on it"),
      ),
      warnings(made.warnings),
    );
  }

  return card(
    "Make a data set",
    form("Make the data set", report, make, (submit) => [
      h("div", { class: "row bottom grow" }, field("Name", name), submit),
      note("It holds only the criteria that you decided yes or no. The original stays as it is, and you can go on."),
      report,
    ]),
  );
}
