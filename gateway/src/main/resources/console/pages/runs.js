/** @import {Run, Visit} from "../types.js" */
import { get, pageOf } from "../api.js";
import { COLOURS } from "../chart-paint.js";
import { address, fill, go, h, pause } from "../dom.js";
import { arm, modelName, NONE, points, pointsInterval, when } from "../format.js";
import { card, empty, failure, heading, link, note, stacked, table } from "../parts.js";
import { ended, finding, status } from "./run-parts.js";

const PAGE = 50;
const REFRESH_MILLISECONDS = 3000;
const HEADINGS = ["Compare", "Run", "Status", ">Step", ">Selected", "Finding", ">Greedy gain", "Created"];

/** @param {Visit} visit */
export async function runsPage({ query, signal }) {
  const cursor = query.has("cursor") ? encodeURIComponent(query.get("cursor") ?? "") : null;
  /** @returns {Promise<{items: Run[], next: string | null}>} */
  const load = () => get(pageOf("runs", PAGE, cursor), signal);
  let page = await load();
  const start = () => link(address("runs/new"), "New run", "button primary");
  const about = "A run trains a judge on its own audits, and selects the checkpoint with the highest PAV.";
  if (page.items.length === 0) {
    const advice = "Start one from your own files, or run ./recurse demo to see one on the sample data.";
    return [heading("Runs", about), card(null, empty("No runs yet", advice, start()))];
  }

  /** @type {Set<string>} */
  const ticked = new Set();
  const compare = h(
    "button",
    { type: "button", disabled: true, click: () => go("runs/compare", { runs: [...ticked].join(",") }) },
    "Compare",
  );
  /** @param {Run} run */
  function tickBox({ id }) {
    const box = h("input", { type: "checkbox", "aria-label": `Compare ${id}`, checked: ticked.has(id) });
    box.addEventListener("change", () => {
      ticked[box.checked ? "add" : "delete"](id);
      compare.disabled = ticked.size < 2 || ticked.size > COLOURS;
    });
    return box;
  }

  const rows = () => page.items.map((run) => [tickBox(run), ...cells(run)]);
  const list = h("div", {}, table(HEADINGS, rows()));
  const report = h("div", { class: "slot" });
  async function refresh() {
    while (!page.items.every(ended)) {
      await pause(REFRESH_MILLISECONDS, signal);
      page = await load();
      // Cell by cell, so that a box or link that has the focus keeps it.
      const fresh = table(HEADINGS, rows());
      const [before, after] = [list.querySelectorAll("td"), fresh.querySelectorAll("td")];
      if (before.length === after.length) {
        after.forEach((cell, i) => void (cell.isEqualNode(before[i] ?? null) || before[i]?.replaceWith(cell)));
      } else {
        fill(list, fresh);
      }
    }
  }
  refresh().catch((error) => fill(report, failure(error, true)));

  return [
    heading("Runs", about, compare, start()),
    report,
    card(
      null,
      list,
      note(`Tick 2 to ${COLOURS} runs to compare them. Gains are in points over step 0, with their 95% intervals.`),
    ),
    page.next !== null && h("p", {}, link(address("runs", { cursor: page.next }), "Older runs", "button")),
  ];
}

/** @param {Run} run */
function cells(run) {
  const gain = run.selectedStep ? run.outcome?.greedyGain : null;
  return [
    stacked(link(address(`runs/${run.id}`), `${arm(run.config)} on ${modelName(run.config.model)}`), run.id),
    status(run),
    `${run.step ?? 0} of ${run.config.steps}`,
    String(run.selectedStep ?? NONE),
    finding(run) ?? NONE,
    gain ? stacked(points(gain), pointsInterval(gain)) : NONE,
    when(run.createdAt),
  ];
}
