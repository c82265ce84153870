/** @import {Dataset, Verification, Visit} from "../types.js" */
import { all, write } from "../api.js";
import { datasetField } from "../dataset-field.js";
import { address, go, h, reload } from "../dom.js";
import { count, number, when } from "../format.js";
import { action, form } from "../forms.js";
import { card, empty, heading, link, named, stacked, table } from "../parts.js";

/** @param {Visit} visit */
export async function verificationsPage({ query, signal }) {
  /** @type {[Verification[], Dataset[]]} */
  const [verifications, sets] = await Promise.all([all("verifications", signal), all("datasets", signal)]);
  const set = datasetField({ name: "dataset", label: "Data set", chosen: query.get("dataset") }, sets);
  const report = h("div", { class: "slot" });
  const begin = async () => go(`verify/${(await write("POST", "verifications", { dataset: set.choice.value })).id}`);

  /** @param {Verification} verification */
  async function remove({ id, decided }) {
    if (confirm(`Delete this verification and its ${count(decided, "decision")}? Data sets made from it stay.`)) {
      await write("DELETE", `verifications/${id}`);
      reload();
    }
  }
  const rows = verifications.map((each) => [
    stacked(
      link(address(`verify/${each.id}`), named(sets.find(({ id }) => id === each.dataset)?.name ?? each.dataset)),
      each.id,
    ),
    `${number(each.decided)} of ${number(each.criteria)}`,
    number(each.corrected),
    number(each.dropped),
    when(each.createdAt),
    h(
      "div",
      { class: "row" },
      link(address(`verify/${each.id}`), each.firstOpen === null ? "Open" : "Continue", "button"),
      action("Delete", report, () => remove(each), "danger"),
    ),
  ]);
  return [
    heading(
      "Verify labels",
      "PAV is only as good as its labels. Check about 100 instances, or label them from nothing.",
    ),
    card(
      null,
      form("Start verifying", report, begin, (submit) => [h("div", { class: "row bottom grow" }, set.element, submit)]),
      set.report,
      report,
    ),
    card(
      null,
      rows.length > 0
        ? table(["Data set", ">Decided", ">Corrected", ">Dropped", "Begun", "Actions"], rows)
        : empty("Nothing is being verified", "Choose a data set above. Your decisions are saved as you make them."),
    ),
  ];
}
