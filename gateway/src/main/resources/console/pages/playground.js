/** @import {Judge, Judgment, Visit} from "../types.js" */
import { all, write } from "../api.js";
import { fill, h } from "../dom.js";
import { number, percent } from "../format.js";
import { checkbox, field, form, select } from "../forms.js";
import { card, empty, folded, heading, loading, note, notice, table, text, tile, verdict } from "../parts.js";
import { judgeOption, noJudges } from "./judges.js";

const EXAMPLE = {
  prompt: "Summarize the news.",
  response: "The zoo sold two boats in Lima on Monday. The bank lost six maps in Oslo on Friday.",
  rubric: "The summary says: The zoo sold two boats.\nThe summary says: The farm bought nine clocks.",
};

/** @param {Visit} visit */
export async function playgroundPage({ query, signal }) {
  /** @type {Judge[]} */
  const judges = await all("judges", signal);
  const top = heading("Playground", "Ask a judge about one response.");
  if (judges.length === 0) {
    return [top, noJudges()];
  }
  const judge = select({ name: "judge" }, judges.map(judgeOption), query.get("judge"));
  const samples = h("input", { name: "samples", type: "number", min: 1, max: 32, value: 1, required: true });
  const audit = h("input", { name: "audit", type: "checkbox" });
  const prompt = h("textarea", { name: "prompt", rows: 2, dir: "auto" }, EXAMPLE.prompt);
  const response = h("textarea", { name: "response", rows: 6, dir: "auto" }, EXAMPLE.response);
  const rubric = h("textarea", { name: "rubric", rows: 4, dir: "auto", required: true }, EXAMPLE.rubric);
  const result = h("div", { class: "slot" }, empty("No judgment yet", "Edit the example, then press Judge."));

  async function ask() {
    const request = {
      judge: judge.value,
      prompt: prompt.value || undefined,
      response: response.value,
      rubric: criteria(rubric.value),
      samples: samples.valueAsNumber > 1 ? samples.valueAsNumber : undefined,
      audit: audit.checked || undefined,
    };
    fill(result, loading("Judging. The first judgment also loads the model."));
    const judgment = await write("POST", "judgments", request, { signal });
    fill(result, answer(judgment), folded("The request, for POST /v1/judgments", json(request)));
  }

  const element = form("Judge", result, ask, (submit) => [
    h("div", { class: "row bottom grow" }, field("Judge version", judge), field("Samples that vote", samples)),
    field("Prompt", prompt),
    field("Response", response),
    field("Rubric", rubric, "One criterion a line. Begin a line with [3] or [-2] to give it other points than 1."),
    checkbox(audit, "Also have the checker audit the reply"),
    h("div", { class: "row" }, submit, note(h("kbd", {}, "Ctrl"), " ", h("kbd", {}, "Enter"))),
  ]);
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      element.requestSubmit();
    }
  });
  return [top, h("div", { class: "columns" }, card(null, element), card(null, result))];
}

/** @param {string} lines */
function criteria(lines) {
  return lines
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean)
    .map((line) => {
      const [, points, criterion] = /^\[([+-]?\d+(?:\.\d+)?)\]\s*(\S.*)$/s.exec(line) ?? [];
      return criterion ? { criterion, points: Number(points) } : line;
    });
}

/** @param {unknown} value */
const json = (value) => text(JSON.stringify(value, null, 2), "mono quoted");

/** @param {Judgment} judgment */
function answer({ judge, verdicts, score, reasoning, audit, usage, error }) {
  const rows = verdicts.map((each) => [text(each.criterion), verdict(each.verdict), percent(each.yesProbability)]);
  return [
    h("h2", {}, `The judgment of ${judge}`),
    error && notice("warn", h("strong", {}, "Unscored, which is not a NO. "), error.message),
    h(
      "div",
      { class: "tiles" },
      tile("Score", percent(score), "of the positive points"),
      audit && tile("Audit", number(audit.score), audit.error?.message ?? "from 0 to 4"),
      tile("Tokens", number(usage.inputTokens + usage.outputTokens), `${number(usage.outputTokens)} of them written`),
    ),
    rows.length > 0 && table(["Criterion", "Verdict", ">P(YES)"], rows),
    h("h3", {}, "The judge wrote"),
    text(reasoning, "mono quoted"),
    audit && h("h3", {}, "The checker wrote"),
    audit && text(audit.reasoning, "mono quoted"),
  ];
}
