/** One tab of Chromium on the console, which keeps a list of everything that must never happen in it. */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

/** @param {string} name */
const setting = (name) => process.env[name] || assert.fail(`Set ${name}, as .ci/console does`);

export const BASE = setting("CONSOLE_URL");
export const KEY = setting("CONSOLE_KEY");
export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const browser = await chromium.launch({
  executablePath: setting("CHROMIUM"),
  // Chromium calls nobody but the server.
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});
const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, reducedMotion: "reduce" });
context.setDefaultTimeout(Number(process.env.CONSOLE_PATIENCE_SECONDS ?? 180) * 1000);
export const page = await context.newPage();

/** @type {string[]} */
export const faults = [];
page.on("pageerror", (error) => faults.push(`Uncaught: ${error.stack}`));
page.on("console", (message) => {
  // Chromium also logs each refusal of the API, which tests bring about.
  if (message.type() === "error" && !message.location().url.startsWith(`${BASE}v1/`)) {
    faults.push(message.text());
  }
});
page.on("request", (request) => request.url().startsWith(BASE) || faults.push(`Asked for ${request.url()}`));
page.on("dialog", (dialog) => {
  if (!["confirm", "beforeunload"].includes(dialog.type())) {
    faults.push(`A script ran: ${dialog.message()}`);
  }
  return dialog.accept();
});
await context.addInitScript(() =>
  addEventListener("securitypolicyviolation", (event) => console.error(`Violated ${event.violatedDirective}`)),
);

/** The API, past the console. @param {string} path @param {object | string} [body] makes it a POST @returns {Promise<any>} */
export async function api(path, body) {
  const response = await fetch(`${BASE}v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${KEY}` },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  const text = await response.text();
  assert.ok(response.ok, text);
  return JSON.parse(text);
}

/** @param {string} path */
export const open = (path) => page.goto(`${BASE}#/${path}`);

/** @param {string} name */
export const press = (name) => page.getByRole("button", { name, exact: true }).click();

/** @param {string} name */
export const follow = (name) => page.getByRole("link", { name, exact: true }).click();

/** @param {string | RegExp} words */
export const sees = (words) => page.getByText(words).filter({ visible: true }).first().waitFor();

/** @param {string | RegExp} title */
export const card = (title) => page.locator(".card", { has: page.getByRole("heading", { name: title }) });

/** The text of each cell of a table's body. @param {import("playwright-core").Locator} within */
export const cells = (within) =>
  within
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.querySelectorAll("td")].map((cell) => cell.innerText.trim())));

/** @param {number} rate */
export const percent = (rate) => `${(100 * rate).toFixed(1)}%`;

/** What every page must pass, in light and in dark. It leaves a screenshot of each. @param {string} name */
export async function inspect(name) {
  await page.waitForFunction(() => !document.querySelector(".loading"));
  await page.evaluate(() => scrollTo(0, 0));
  await page.evaluate(`void (window.axe ?? (() => { ${axe.source} })())`);
  for (const colorScheme of /** @type {const} */ (["dark", "light"])) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: `${ROOT}target/console/${name}-${colorScheme}.png`, fullPage: true });
    const only = colorScheme === "dark" ? ["color-contrast"] : ["wcag2a", "wcag2aa"];
    /** @type {import("axe-core").AxeResults} */
    const { violations } = await page.evaluate(
      `axe.run(${JSON.stringify({ runOnly: only, preload: false, resultTypes: ["violations"] })})`,
    );
    faults.push(...violations.map(({ help, nodes }) => `${name}, ${colorScheme}: ${help}: ${nodes[0]?.html}`));
  }
  const found = await page.evaluate(() => ({
    sideways: [document.documentElement, ...document.querySelectorAll(".scroll")].some(
      (box) => box.scrollWidth > box.clientWidth,
    ),
    markup: document.querySelectorAll("main :is(img, script, style, iframe, marquee, [href^=javascript])").length,
    leaks: document.body.innerText.match(/undefined|NaN|\[object /g),
  }));
  assert.deepEqual(found, { sideways: false, markup: 0, leaks: null }, name);
}
