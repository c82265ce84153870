/** Small data sets whose every field tries to be markup, or to break the layout. */
import { readFileSync } from "node:fs";
import { ROOT } from "./browser.js";

export const MARKUP = "<img src=x onerror=alert(1)>";
export const HOSTILE = `${MARKUP}</td><script>alert(2)</script><a href="javascript:alert(3)">&amp;\u0000\u202Ertl`;
export const MODELS = `${ROOT}fixtures/models`;

/** @param {string} sample @param {number} size @returns {any[]} */
export function instances(sample, size) {
  const lines = readFileSync(`${ROOT}samples/notices-${sample}.jsonl`, "utf8").split("\n").slice(0, size);
  return lines.map((line, i) => {
    const { prompt, response, rubric } = JSON.parse(line);
    return {
      id: `${i}${MARKUP}`,
      category: i % 2 ? "odd" : MARKUP,
      messages: [{ role: `user${MARKUP}`, content: `${prompt} ${sample} ${"W".repeat(130)}` }],
      response: `${response}\n${HOSTILE}`,
      rubric: rubric.slice(0, 2).map((/** @type {any} */ each) => ({
        ...each,
        criterion: `${each.criterion} ${MARKUP}`,
        labelSource: "program",
      })),
    };
  });
}

/** @param {object[]} rows */
export const jsonl = (rows) => rows.map((row) => JSON.stringify(row)).join("\n");

/** @param {string} name @param {string} content */
export const file = (name, content) => ({
  name: `${name}${MARKUP}.jsonl`,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});
