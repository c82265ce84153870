/** @import {Child} from "./dom.js" */
/** @import {Visit} from "./types.js" */
import { ApiError, session } from "./api.js";
import { address, fill, h, reload } from "./dom.js";
import { compareJudgesPage } from "./pages/compare-judges.js";
import { compareRunsPage } from "./pages/compare-runs.js";
import { judgesPage } from "./pages/judges.js";
import { newRunPage } from "./pages/new-run.js";
import { playgroundPage } from "./pages/playground.js";
import { rolloutsPage } from "./pages/rollouts.js";
import { runPage } from "./pages/run.js";
import { runsPage } from "./pages/runs.js";
import { signInPage } from "./pages/sign-in.js";
import { verificationsPage } from "./pages/verifications.js";
import { verifyPage } from "./pages/verify.js";
import { empty, failure, link, loading } from "./parts.js";

/** The first that matches is taken. @type {[RegExp, (visit: Visit) => Promise<Child>][]} */
const ROUTES = [
  [/^runs$/, runsPage],
  [/^runs\/new$/, newRunPage],
  [/^runs\/compare$/, compareRunsPage],
  [/^runs\/([\w-]+)$/, runPage],
  [/^runs\/([\w-]+)\/rollouts$/, rolloutsPage],
  [/^judges$/, judgesPage],
  [/^judges\/compare$/, compareJudgesPage],
  [/^playground$/, playgroundPage],
  [/^verify$/, verificationsPage],
  [/^verify\/([\w-]+)$/, verifyPage],
];
const SECTIONS = { runs: "Runs", judges: "Judges", playground: "Playground", verify: "Verify labels" };

const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let leaving = new AbortController();

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [given, query] = location.hash.slice(2).split("?");
  const path = given || "runs";
  fill(header, navigation(path));
  fill(main, loading("Loading…"));
  const page = await open(path, new URLSearchParams(query), signal).catch((error) => {
    if (error instanceof ApiError && error.status === 401) {
      session.close();
      fill(header, navigation(path));
      return signInPage("The server no longer accepts your key.");
    }
    return [h("h1", {}, "This page could not be loaded"), failure(error, true)];
  });
  if (!signal.aborted) {
    fill(main, page);
    document.title = [main.querySelector("h1")?.firstChild?.textContent, "RecurSE"].filter(Boolean).join(" · ");
    /** @type {HTMLElement} */ (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
  }
}

/** @param {string} path @param {URLSearchParams} query @param {AbortSignal} signal */
async function open(path, query, signal) {
  if (!session.key()) {
    return signInPage();
  }
  for (const [pattern, page] of ROUTES) {
    const match = pattern.exec(path);
    if (match) {
      return page({ id: match[1] ?? "", query, signal });
    }
  }
  return empty("There is no such page", "Check the address.", link(address("runs"), "Go to the runs", "button"));
}

/** @param {string} path */
function navigation(path) {
  const brand = link(address("runs"), [h("img", { src: "console/icon.svg", alt: "" }), "RecurSE"], "brand");
  if (!session.key()) {
    return brand;
  }
  const links = Object.entries(SECTIONS).map(([section, label]) =>
    h("a", { href: address(section), "aria-current": path.startsWith(section) && "page" }, label),
  );
  const signOut = () => {
    session.close();
    reload();
  };
  return [brand, h("nav", {}, links), h("button", { type: "button", class: "quiet", click: signOut }, "Sign out")];
}

addEventListener("hashchange", show);
show();
