/** @import {Decision, Verification} from "../types.js" */
import { ApiError, write } from "../api.js";
import { pause } from "../dom.js";

/** @typedef {{saved?: Verification, delayed?: Error, refused?: Error}} News */

const RETRY_MILLISECONDS = 1500;

/** @type {{path: string, decision: Decision | null}[]} */
const waiting = [];
let sending = Promise.resolve();

/** Saves decisions in the order in which they were made, and tries again while the server is away. It outlasts a page. */
export const outbox = {
  /** Hears of each reply. @type {(news: News) => void} */
  listener: () => {},

  size: () => waiting.length,

  /** Resolves once everything has been saved or refused. */
  drained: () => sending,

  /** @param {string} path @param {Decision | null} decision null withdraws one */
  add(path, decision) {
    if (waiting.push({ path, decision }) === 1) {
      sending = send();
    }
  },
};

async function send() {
  for (let next = waiting[0]; next; next = waiting[0]) {
    const { path, decision } = next;
    /** @type {News} */
    const news = await (decision ? write("PUT", path, { decision }) : write("DELETE", path)).then(
      (saved) => ({ saved }),
      // A revoked key is mended by signing in again, and a reply that broke off is no ApiError.
      (error) =>
        error instanceof ApiError && !error.passing && error.status !== 401 ? { refused: error } : { delayed: error },
    );
    if (!news.delayed) {
      waiting.shift();
    }
    outbox.listener(news);
    if (news.delayed) {
      await pause(RETRY_MILLISECONDS);
    }
  }
}

addEventListener("beforeunload", (event) => {
  if (waiting.length > 0) {
    event.preventDefault();
  }
});
