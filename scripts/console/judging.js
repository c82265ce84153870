import assert from "node:assert/strict";
import { test } from "node:test";
import { api, card, cells, follow, inspect, page, percent, press, sees } from "./browser.js";
import { file, HOSTILE, instances, jsonl, MARKUP, MODELS } from "./data.js";

export function judging() {
  test("lists judges, and makes a version live", async () => {
    // This tiny model leans to YES, and the trained one to NO.
    await api("judges", { name: "default", model: `${MODELS}/qwen2`, preset: "small" });
    await follow("Judges");
    await sees("default@2");
    await inspect("judges");
    await press("Make live");
    await sees("default@2 live");
    assert.equal((await api("judges/default")).version, 2);
  });

  test("sets two judges side by side, with the instances on which they disagree", async () => {
    await follow("Compare two judges");
    await page.locator("[data-for=dataset]").setInputFiles(file("labelled", jsonl(instances("test", 8))));
    await page.locator("option:checked", { hasText: "8 instances" }).waitFor({ state: "attached" });
    await press("Compare");
    await sees(/disagree/);
    await inspect("compare-judges");

    const [after, before] = (await api("evaluations")).items;
    const [accuracy] = await cells(card(/default@1/).first());
    assert.deepEqual(
      accuracy?.slice(1, 3).map((cell) => cell.split("\n")[0]),
      [before, after].map((each) => percent(each.metrics.ruleAccuracy)),
    );
    const categories = await cells(card("Rule accuracy by category"));
    assert.deepEqual(
      categories.map(([name, size, , candidate]) => [name, Number(size), candidate?.split("\n")[0]]).sort(),
      after.metrics.categories
        .map((/** @type {any} */ row) => [row.category, row.instances, percent(row.ruleAccuracy)])
        .sort(),
    );
    const { items } = await api(`evaluations/${after.id}/disagreements?baseline=${before.id}`);
    assert.ok(items.length > 0, "the two tiny models must disagree somewhere for this test to mean anything");
    /** @param {string} verdict @param {boolean} label */
    const marked = (verdict, label) => `${verdict} ${(verdict === "YES") === label ? "✓" : "✗"}`;
    assert.deepEqual(
      await cells(page.locator(".dispute")),
      items
        .flatMap((/** @type {any} */ item) => item.criteria)
        .map((/** @type {any} */ { criterion, label, baselineVerdict, verdict }) => [
          criterion,
          label ? "YES" : "NO",
          marked(baselineVerdict, label),
          marked(verdict, label),
        ]),
    );

    const again = page.waitForResponse(/comparison/);
    await press("Compare");
    await again;
    assert.equal((await api("evaluations")).items.length, 2, "finished evaluations are used again");
  });

  test("judges in the playground", async () => {
    await follow("Playground");
    await page.getByLabel("Judge version").selectOption("default@1");
    await page.getByLabel("Response").fill("word ".repeat(9000));
    await press("Judge");
    await page
      .getByRole("alert")
      .getByText(/tokens/)
      .waitFor();

    const response = HOSTILE.replace("\u0000", "");
    await page.getByLabel("Prompt").fill("");
    await page.getByLabel("Response").fill(response);
    await page.getByLabel("Rubric").fill(`${MARKUP}\n\n[-2] Is rude.`);
    await page.getByLabel("audit the reply").check();
    await page.keyboard.press("Control+Enter");
    await sees("The checker wrote");
    await inspect("playground");
    const rubric = [MARKUP, { criterion: "Is rude.", points: -2 }];
    const { verdicts, score } = await api("judgments", { judge: "default@1", response, rubric, audit: true });
    assert.deepEqual(
      await cells(card(/The judgment of default@1/)),
      verdicts.map((/** @type {any} */ each) => [each.criterion, each.verdict, percent(each.yesProbability)]),
    );
    assert.equal(await page.locator(".tile .value").first().innerText(), percent(score));
  });
}
