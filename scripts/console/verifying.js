import assert from "node:assert/strict";
import { test } from "node:test";
import { api, follow, inspect, open, page, press, sees } from "./browser.js";
import { file, instances, jsonl } from "./data.js";

/** @param {...string} keys */
async function type(...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
  }
}

/** @param {number} number */
const at = (number) => page.getByRole("heading", { name: `Instance ${number} ` }).waitFor();

export function verifying() {
  const rows = instances("validation", 4);
  let id = "";

  /** What the server has, once the page says that it has everything. @param {number} position */
  async function saved(position) {
    await sees("All saved");
    return (await api(`verifications/${id}/items/${position}`)).decisions;
  }

  test("verifies labels by keyboard, and goes on where it was after the browser forgets", async () => {
    await follow("Verify labels");
    await sees("Nothing is being verified");
    await page.locator("[data-for=dataset]").setInputFiles(file("unverified", jsonl(rows)));
    await page.locator("option:checked", { hasText: "unverified" }).waitFor({ state: "attached" });
    await press("Start verifying");
    await at(1);
    [{ id }] = (await api("verifications")).items;
    assert.deepEqual(
      rows[0].rubric.map((/** @type {any} */ each) => each.label),
      [true, false],
    );
    await type("Enter", "y");
    await at(2);
    await type("d", "ArrowUp", "u", "n");
    assert.deepEqual(
      [await saved(0), await saved(1)],
      [
        ["yes", "yes"],
        ["no", null],
      ],
    );
    await sees("3 of 8 criteria decided");

    await follow("Verify labels");
    await page.reload();
    await sees("3 of 8");
    await inspect("verifications");
    await follow("Continue");
    await at(2);
    await type("ArrowLeft");
    await sees("Corrected");
    await at(1);
    await inspect("verify");
    await type("f");
    await at(2);
  });

  test("hides labels on request, and takes no key that is held down or typed into a field", async () => {
    await page.getByLabel("Hide labels").check();
    assert.equal(await page.getByText("Labelled by a program").count(), 1);
    await type("Enter");
    await page.getByLabel("Name").pressSequentially("yn");
    assert.deepEqual(await saved(1), ["no", null]);

    await page.getByLabel("Hide labels").uncheck();
    await page.keyboard.down("d");
    await at(3);
    await page.keyboard.down("d");
    await page.keyboard.up("d");
    assert.deepEqual(
      [await saved(1), await saved(2)],
      [
        ["no", "drop"],
        [null, null],
      ],
    );
  });

  test("keeps decisions while the server is away, and saves them in order", async () => {
    await page.route("**/criteria/*", (route) => route.abort());
    await type("y", "ArrowUp", "n");
    await sees("Not saved yet");
    assert.deepEqual((await api(`verifications/${id}/items/2`)).decisions, [null, null]);
    await page.unroute("**/criteria/*");
    assert.deepEqual(await saved(2), ["no", null]);
  });

  test("makes a data set of the decisions, ready for a run", async () => {
    await page.locator("li[aria-current]").getByRole("button", { name: "Yes" }).click();
    await at(4);
    await type("d", "d");
    await sees("Every criterion is decided");
    await page.getByLabel("Name").fill("verified");
    await press("Make the data set");
    await sees("3 instances and 5 verified labels");
    const [made] = (await api("datasets")).items;
    const { items } = await api(`datasets/${made.id}/instances`);
    assert.deepEqual(
      items.map((/** @type {any} */ item) => item.rubric.map((/** @type {any} */ c) => `${c.label} ${c.labelSource}`)),
      [["true person", "true person"], ["false person"], ["false person", "true person"]],
    );
    await follow("Start a run that validates on it");
    assert.equal(await page.getByLabel("Validation set", { exact: true }).inputValue(), made.id);

    await open("verify");
    await press("Delete");
    await sees("Nothing is being verified");
  });
}
