/** A user's way through the console, on a server that starts empty. Each test builds on those before it. */
import assert from "node:assert/strict";
import { after, afterEach, describe, test } from "node:test";
import { api, browser, faults, follow, inspect, KEY, open, page, press, sees } from "./browser.js";
import { judging } from "./judging.js";
import { training } from "./training.js";
import { verifying } from "./verifying.js";

/** @param {string} key */
async function signIn(key) {
  await page.getByLabel("API key").fill(key);
  await press("Sign in");
}

describe("the console", () => {
  after(() => browser.close());
  afterEach(() => assert.deepEqual(faults.splice(0), []));

  test("asks for a key, and then opens the page that was asked for", async () => {
    await open("judges");
    for (const wrong of ["wrong", "ключ"]) {
      await signIn(wrong);
      await sees("does not know this key");
    }
    await inspect("sign-in");
    await signIn(KEY);
    await sees("No judges yet");
    assert.equal(await page.evaluate(() => localStorage.length), 0);
  });

  test("cannot turn text into markup, and these tests would notice an attempt", async () => {
    const violation = page.waitForEvent("console", (message) => message.text().startsWith("Violated"));
    await assert.rejects(
      page.evaluate(() => document.body.insertAdjacentHTML("beforeend", "<b>markup</b>")),
      /TrustedHTML/,
    );
    await violation;
    assert.ok(faults.splice(0).includes("Violated require-trusted-types-for"));
  });

  test("says what to do on each empty page", async () => {
    await follow("Playground");
    await sees("Register a checkpoint");
    await follow("Verify labels");
    await sees("Nothing is being verified");
    await open("runs/compare");
    await sees("Nothing to compare");
    await open("nowhere");
    await sees("There is no such page");
    await follow("Runs");
    await sees("No runs yet");
    await inspect("empty");
  });

  test("says what to do when a page cannot load", async () => {
    await open("runs/run_0");
    await sees("It may have been deleted");
    await page.route("**/v1/runs?*", (route) => route.abort(), { times: 1 });
    await follow("Runs");
    await sees("Check that RecurSE is running");
    await inspect("error");
    await press("Try again");
    await sees("No runs yet");
  });

  training();
  judging();
  verifying();

  test("lets a key do only what its role allows", async () => {
    const { secret } = await api("keys", { name: "team", role: "judge" });
    await follow("Runs");
    await press("Sign out");
    await signIn(secret);
    await sees("Sign in with a key whose role is train or admin");
    await follow("Playground");
    await press("Judge");
    await sees("The judgment of");
  });
});
