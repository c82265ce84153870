/** @import {Dataset, Decision, Item, Verification, Visit} from "../types.js" */
import { get } from "../api.js";
import { address, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import { checkbox } from "../forms.js";
import { card, evidence, failure, heading, loading, named, notice } from "../parts.js";
import { outbox } from "./outbox.js";
import { criterionRow, datasetForm, labelOf, shortcuts, tally } from "./verify-parts.js";

const BLIND = "recurse.blind";

/** @param {Visit} visit */
export async function verifyPage({ id, query, signal }) {
  await outbox.drained();
  /** @type {Verification} */
  const verification = await get(`verifications/${id}`, signal);
  /** @type {Dataset} */
  const set = await get(`datasets/${verification.dataset}`, signal);
  const desk = new Desk(verification, set, signal);
  const asked = Math.trunc(Number(query.get("instance"))) - 1;
  await desk.turnTo(asked >= 0 && asked < verification.instances ? asked : (verification.firstOpen ?? 0));
  signal.throwIfAborted();
  outbox.listener = (news) => desk.hear(news);
  addEventListener("keydown", (event) => desk.press(event), { signal });
  return desk.page();
}

/** One instance at a time, with a cursor on one of its criteria. */
class Desk {
  /** Null while the next is loading, so that a key never decides what the user has not seen. @type {Item | null} */
  item = null;
  position = 0;
  cursor = 0;
  /** What has been read or fetched ahead. It also holds the decisions not yet saved. @type {Map<number, Promise<Item>>} */
  items = new Map();

  blind = h("input", { type: "checkbox", checked: localStorage.getItem(BLIND) === "true" });
  jump = h("input", { type: "number", min: 1, required: true, "aria-label": "Instance" });
  progress = h("div", { class: "progress" });
  saving = h("span", { class: "muted", role: "status" }, "All saved");
  trouble = h("div", { class: "slot" });
  refusal = h("div", { class: "slot" });
  reading = h("div", { class: "slot" });
  criteria = h("ol", { class: "criteria" });
  finished = h("div", { class: "slot" });

  /** @param {Verification} verification @param {Dataset} set @param {AbortSignal} signal */
  constructor(verification, set, signal) {
    this.verification = verification;
    this.set = set;
    this.signal = signal;
    this.jump.max = String(verification.instances);
    this.jump.addEventListener("change", () => this.jump.reportValidity() && this.turnTo(this.jump.valueAsNumber - 1));
    this.blind.addEventListener("change", () => {
      localStorage.setItem(BLIND, String(this.blind.checked));
      this.draw();
    });
    this.hear({ saved: verification });
  }

  page() {
    /** @param {string} label @param {() => unknown} click */
    const button = (label, click) => h("button", { type: "button", click }, label);
    return [
      heading(
        ["Verify ", named(this.set.name)],
        this.saving,
        button("Previous", () => this.turnTo(this.position - 1)),
        this.jump,
        h("span", { class: "muted" }, `of ${number(this.verification.instances)}`),
        button("Next", () => this.turnTo(this.position + 1)),
      ),
      this.progress,
      this.refusal,
      this.trouble,
      this.finished,
      shortcuts(),
      h(
        "div",
        { class: "columns" },
        h("div", { class: "sticky" }, card(null, this.reading)),
        card(
          null,
          h(
            "div",
            { class: "row spread" },
            h("h2", {}, "Does the response meet it?"),
            this.set.labelledCriteria > 0 && checkbox(this.blind, "Hide labels until I decide"),
          ),
          this.criteria,
        ),
      ),
      datasetForm(this.verification, this.set),
    ];
  }

  /** @param {number} position */
  load(position) {
    const item =
      this.items.get(position) ?? get(`verifications/${this.verification.id}/items/${position}`, this.signal);
    item.catch(() => this.items.delete(position));
    this.items.set(position, item);
    return item;
  }

  /** @param {number} position @param {boolean} atEnd puts the cursor on the last criterion, not the first open one */
  async turnTo(position, atEnd = false) {
    if (position < 0 || position >= this.verification.instances) {
      return;
    }
    this.position = position;
    this.item = null;
    this.jump.valueAsNumber = position + 1;
    fill(this.reading, loading("Loading the instance…"));
    fill(this.criteria);
    const item = await this.load(position).catch((error) => void fill(this.reading, failure(error, true)));
    if (this.position !== position || this.signal.aborted) {
      return;
    }
    history.replaceState(null, "", address(`verify/${this.verification.id}`, { instance: position + 1 }));
    if (item) {
      this.item = item;
      this.cursor = atEnd ? item.decisions.length - 1 : Math.max(item.decisions.indexOf(null), 0);
      const { id } = item.instance;
      const title = h("h2", {}, `Instance ${position + 1}`, id != null && [" · ", named(String(id))]);
      fill(this.reading, title, evidence(item.instance));
      this.draw();
      if (position + 1 < this.verification.instances) {
        this.load(position + 1);
      }
    }
  }

  draw() {
    const rows = this.item?.instance.rubric.map((criterion, k) =>
      criterionRow(criterion, this.item?.decisions[k] ?? null, k === this.cursor, this.blind.checked, (decision) => {
        this.cursor = k;
        this.decide(decision);
      }),
    );
    fill(this.criteria, rows);
    rows?.[this.cursor]?.focus({ preventScroll: true });
    rows?.[this.cursor]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {1 | -1} by */
  move(by) {
    if (this.item?.decisions[this.cursor + by] === undefined) {
      this.turnTo(this.position + by, by < 0);
    } else {
      this.cursor += by;
    }
    this.draw();
  }

  /** Goes on to the instance's next open criterion, or else to the next instance. @param {Decision | null} decision */
  decide(decision) {
    if (!this.item) {
      return;
    }
    const { decisions } = this.item;
    const fresh = decisions[this.cursor] === null;
    decisions[this.cursor] = decision;
    outbox.add(`verifications/${this.verification.id}/items/${this.position}/criteria/${this.cursor}`, decision);
    this.hear({});
    if (decision !== null && decisions.includes(null)) {
      this.cursor = Math.max(decisions.indexOf(null, this.cursor), decisions.indexOf(null));
    } else if (decision !== null && (fresh || this.cursor === decisions.length - 1)) {
      this.turnTo(this.position + 1);
    } else if (decision !== null) {
      this.cursor++;
    }
    this.draw();
  }

  accept() {
    const label = labelOf(this.item?.instance.rubric[this.cursor]);
    if (label !== null && !this.blind.checked) {
      this.decide(label ? "yes" : "no");
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const within = (/** @type {string} */ selector) =>
      event.target instanceof Element && event.target.matches(selector);
    /** @type {Record<string, () => unknown>} */
    const keys = {
      y: () => this.decide("yes"),
      n: () => this.decide("no"),
      d: () => this.decide("drop"),
      u: () => this.decide(null),
      f: () => outbox.drained().then(() => this.turnTo(this.verification.firstOpen ?? -1)),
      arrowleft: () => this.turnTo(this.position - 1),
      arrowright: () => this.turnTo(this.position + 1),
      // On a button Enter presses it, and in a long text the arrows scroll.
      ...(!within("a, button") && { enter: () => this.accept() }),
      ...(!within("dd") && { arrowup: () => this.move(-1), arrowdown: () => this.move(1) }),
    };
    const act = keys[event.key.toLowerCase()];
    if (act && !event.ctrlKey && !event.metaKey && !event.altKey && !within("input:not([type=checkbox])")) {
      event.preventDefault();
      // A key that is held down must not label a whole set.
      if (!event.repeat || event.key.startsWith("Arrow")) {
        act();
      }
    }
  }

  /** @param {import("./outbox.js").News} news */
  hear({ saved, delayed, refused }) {
    fill(this.saving, outbox.size() > 0 ? `Saving ${count(outbox.size(), "decision")}…` : "All saved");
    if (delayed) {
      const advice = "Keep this tab open: your decisions are sent as soon as the server takes them.";
      fill(this.trouble, notice("warn", h("strong", {}, "Not saved yet. "), `${delayed.message} ${advice}`));
    } else if (refused) {
      fill(this.saving, "Not saved");
      fill(this.refusal, failure(refused, true));
    } else if (saved?.id === this.verification.id) {
      this.verification = saved;
      fill(this.trouble);
      fill(this.progress, tally(saved));
      fill(
        this.finished,
        saved.firstOpen === null && notice("good", "Every criterion is decided. Make the data set below."),
      );
    }
  }
}
