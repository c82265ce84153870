/** @import {Group, Instance, Rollout, Run, Visit} from "../types.js" */
import { all, get, pageOf } from "../api.js";
import { address, fill, go, h } from "../dom.js";
import { arm, count, fixed, modelName, NONE, number, signed } from "../format.js";
import { checkbox } from "../forms.js";
import { badge, card, empty, evidence, heading, later, link, note, table, text, verdict } from "../parts.js";

/** Why a group carried no gradient, by the learner's rule; null if it carried one. @param {Group} group */
function idle({ rollouts }) {
  const rewarded = rollouts.filter((rollout) => rollout.advantage !== null);
  if (!rewarded.some((rollout) => rollout.advantage)) {
    return "No reward differs from another";
  }
  return new Set(rewarded.map((rollout) => rollout.text)).size === 1 ? "The replies are all the same" : null;
}

/** @param {Group} group */
const teaches = (group) => idle(group) === null;

/** @param {Visit} visit */
export async function rolloutsPage({ id, query, signal }) {
  /** @type {Run} */
  const run = await get(`runs/${id}`, signal);
  const last = run.step ?? 0;
  const step = Math.trunc(Number(query.get("step"))) || run.selectedStep || last;
  /** @type {Group[]} */
  const groups = await all(`runs/${id}/rollouts?step=${step}`, signal);
  const about = link(address(`runs/${id}`), `${arm(run.config)} on ${modelName(run.config.model)}, ${id}`);
  const top = heading(`Rollouts of step ${step}`, about, last > 0 && stepper(id, step, last));
  if (groups.length === 0) {
    return [top, card(null, empty("This step has no rollouts", whyNone(run, step)))];
  }

  const detail = h("div", { class: "stack" });
  const buttons = groups.map((group, index) =>
    h("button", { type: "button", click: () => choose(index) }, summary(group)),
  );
  /** @param {number} index */
  function choose(index) {
    const group = groups[index];
    if (group) {
      buttons.forEach((button, i) => void button.setAttribute("aria-pressed", String(i === index)));
      history.replaceState(null, "", address(`runs/${id}/rollouts`, { step, group: index + 1 }));
      fill(detail, reading(run, group, signal));
    }
  }
  const asked = Number(query.get("group")) - 1;
  choose(groups[asked] ? asked : Math.max(groups.findIndex(teaches), 0));

  const only = h("input", { type: "checkbox" });
  only.addEventListener("change", () =>
    groups.forEach((group, i) => void buttons[i]?.toggleAttribute("hidden", only.checked && !teaches(group))),
  );
  const list = card(
    count(groups.length, "group"),
    checkbox(only, `Only the ${groups.filter(teaches).length} with a gradient`),
    h("div", { class: "picker" }, buttons),
  );
  return [top, h("div", { class: "columns sidebar" }, h("div", { class: "sticky" }, list), detail)];
}

/** @param {Run} run @param {number} step */
function whyNone(run, step) {
  if (run.config.method === "teacherSft") {
    return "This run imitates teachers, and samples nothing.";
  }
  if (!run.step) {
    return "They appear once the run has taken its first step.";
  }
  return step >= 1 && step <= run.step
    ? "They have expired. The last step, the selected one and those in the validity window keep theirs."
    : `Choose a step from 1 to ${run.step}.`;
}

/** @param {string} id @param {number} step @param {number} last */
function stepper(id, step, last) {
  /** @param {number} to */
  const turn = (to) => go(`runs/${id}/rollouts`, { step: to });
  const input = h("input", { type: "number", min: 1, max: last, value: step, required: true, "aria-label": "Step" });
  input.addEventListener("change", () => input.reportValidity() && turn(input.valueAsNumber));
  return [
    h("button", { type: "button", disabled: step <= 1, click: () => turn(Math.min(step - 1, last)) }, "Previous step"),
    input,
    h("span", { class: "muted" }, `of ${last}`),
    h("button", { type: "button", disabled: step >= last, click: () => turn(Math.max(step + 1, 1)) }, "Next step"),
  ];
}

/** @param {Group} group */
const summary = (group) => [
  h("bdi", { class: "clamped" }, group.criteria.join(" · ")),
  h(
    "span",
    { class: "muted small clipped" },
    `Rewards ${group.rollouts.map((rollout) => number(rollout.reward)).join(" ")}`,
  ),
];

/** @param {Run} run @param {Group} group @param {AbortSignal} signal */
function reading(run, group, signal) {
  const instance = later("Loading the instance…", async () => {
    // A cursor of this list is the position before the one that is wanted.
    const path = pageOf(`datasets/${run.config.trainDataset}/instances`, 1, String(group.instance - 1));
    /** @type {{items: [Instance]}} */
    const { items } = await get(path, signal);
    return evidence(items[0]);
  });
  const criteria = group.criteria.map((criterion) => h("li", {}, text(criterion)));
  const headings = ["Verdicts", "The judge wrote", "The checker wrote", ">Score", ">Reward", ">Advantage"];
  return [
    card(`Training instance ${group.instance + 1}`, instance, h("h3", {}, "Criteria"), h("ol", {}, criteria)),
    card(
      count(group.rollouts.length, "rollout"),
      h("div", { class: "rollouts" }, table(headings, group.rollouts.map(cells))),
      note(
        teaches(group)
          ? "Training moves the judge toward rollouts with a positive advantage. One with no reward is left out."
          : `${idle(group)}, so this group carried no gradient.`,
      ),
    ),
  ];
}

/** @param {Rollout} rollout */
function cells({ verdicts, error, audit, auditError, score, reward, advantage, ...rollout }) {
  const tone = advantage ? (advantage > 0 ? "good" : "bad") : "plain";
  return [
    error ? badge("warn", "Unscored") : h("div", { class: "row tight" }, ...verdicts.map((each) => verdict(each))),
    [text(rollout.text, "mono"), error && note(error.message)],
    [audit === null ? note("Not audited") : text(audit, "mono"), auditError && note(auditError.message)],
    fixed(2)(score),
    fixed(2)(reward),
    advantage === null ? NONE : badge(tone, signed(advantage, 2)),
  ];
}
