/** @import {Format} from "./format.js" */
import { banded, colour, landmarks, paint, whiskers } from "./chart-paint.js";
import { fill, h } from "./dom.js";
import { percent } from "./format.js";
import uPlot from "./uplot/uPlot.esm.js";

/**
 * @typedef {(number | null | undefined)[]} Values a line passes over an undefined value, and breaks at a null
 * @typedef {{label: string, values: Values, low?: Values, high?: Values, colour?: number | "muted",
 *   dashed?: boolean, thin?: boolean}} Line
 * @typedef {object} Plot
 * @property {string} title
 * @property {string} [about]
 * @property {number[]} steps
 * @property {Line[]} lines
 * @property {Format} format
 * @property {number} [top] the highest possible value, which the axis does not pass
 * @property {number | null} [selected]
 * @property {number[]} [validity] the steps of the validity window
 * @property {number} [height]
 */

const DARK = matchMedia("(prefers-color-scheme: dark)");
const FONT = "12px system-ui, sans-serif";
const WHOLE_STEPS = [1, 10, 100, 1000, 10000].flatMap((unit) => [unit, 2 * unit, 5 * unit]);

/** Holds a uPlot for as long as it is on the page, at the page's width and in its colours. */
class Canvas extends HTMLElement {
  /** @type {((width: number) => uPlot) | undefined} */
  draw;
  /** @type {uPlot | undefined} */
  #plot;
  #sizes = new ResizeObserver(() => this.#plot?.width !== this.clientWidth && this.#redraw());
  #redraw = () => {
    this.#plot?.destroy();
    this.#plot = this.draw?.(this.clientWidth);
  };

  connectedCallback() {
    this.#sizes.observe(this);
    DARK.addEventListener("change", this.#redraw);
  }

  disconnectedCallback() {
    this.#sizes.disconnect();
    DARK.removeEventListener("change", this.#redraw);
    this.#plot?.destroy();
    this.#plot = undefined;
  }
}
customElements.define("chart-canvas", Canvas);

/** Curves over steps. The legend reads the step under the pointer, or else the selected or last one. @param {Plot} plot */
export function chart(plot) {
  const legend = h("div", { class: "legend" });
  const step = h("span", { class: "muted small" });
  const resting = plot.steps.indexOf(plot.selected ?? Number.NaN);
  /** @param {number | null | undefined} index */
  function read(index) {
    const shown = index ?? (resting < 0 ? plot.steps.length - 1 : resting);
    fill(step, `at step ${plot.steps[shown]}`);
    fill(legend, readings(plot, shown));
  }
  read(null);

  const canvas = new Canvas();
  canvas.role = "img";
  canvas.ariaLabel = `${plot.title}, by step`;
  canvas.style.height = `${plot.height ?? 150}px`;
  canvas.draw = (width) => {
    const columns = [...plot.lines.map((line) => line.values), ...banded(plot).flatMap((l) => [l.high, l.low])];
    const data = columns.map((values) => values ?? []);
    return new uPlot(options(plot, width, read), [plot.steps, ...data], canvas);
  };
  const caption = h("figcaption", {}, h("h3", {}, plot.title), step, plot.about && h("p", {}, plot.about));
  return h("figure", { class: "chart" }, caption, canvas, legend);
}

/** @param {Plot} plot @param {number} index */
function readings(plot, index) {
  const lines = plot.lines.map((line, i) =>
    h(
      "span",
      {},
      h("i", { class: `key ${colour(line, i)} ${line.dashed ? "dashed" : ""}` }),
      `${line.label} `,
      h("b", {}, plot.format(line.values[index])),
    ),
  );
  const marks = plot.validity && [
    h("span", {}, h("i", { class: "key window" }), "Validity window"),
    h("span", {}, h("i", { class: "key selected" }), "Selected"),
  ];
  return [lines, marks];
}

/** @param {Plot} plot @param {number} width @param {(index?: number | null) => void} read @returns {uPlot.Options} */
function options(plot, width, read) {
  const axis = { stroke: paint("muted"), font: FONT, ticks: { show: false }, gap: 4 };
  const lastStep = plot.steps.at(-1) || 1;
  const edge = { stroke: "transparent", points: { show: false } };

  return {
    width,
    height: plot.height ?? 150,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { time: false, range: [-0.02 * lastStep, 1.02 * lastStep] },
      y: { range: (_, low, high) => range(low, high, plot.top) },
    },
    axes: [
      { ...axis, size: 24, incrs: WHOLE_STEPS, grid: { show: false } },
      {
        ...axis,
        size: 48,
        space: 28,
        grid: { stroke: paint("grid"), width: 1 },
        values: (_, at) => ticks(at, plot.format === percent),
      },
    ],
    series: [
      {},
      ...plot.lines.map((line, i) => ({
        stroke: paint(colour(line, i)),
        width: line.thin ? 1.25 : 2.25,
        dash: line.dashed ? [5 * devicePixelRatio, 4 * devicePixelRatio] : undefined,

        points: {
          show: !line.dashed && plot.steps.length <= 30,
          size: line.thin ? 4 : 6,
          fill: paint(colour(line, i)),
        },
      })),
      ...banded(plot).flatMap(() => [edge, edge].map((each) => ({ ...each }))),
    ],
    bands: banded(plot).map((line, i) => ({
      series: [plot.lines.length + 2 * i + 1, plot.lines.length + 2 * i + 2],
      fill: `${paint(colour(line, plot.lines.indexOf(line)))}2b`,
    })),
    hooks: {
      drawClear: [(drawn) => landmarks(drawn, plot), (drawn) => whiskers(drawn, plot)],
      setCursor: [(drawn) => read(drawn.cursor.idx)],
    },
  };
}

/** All with the same number of decimals. @param {number[]} values @param {boolean} asPercent */
function ticks(values, asPercent) {
  const scaled = values.map((value) => Number((asPercent ? 100 * value : value).toFixed(8)));
  const digits = Math.max(0, ...scaled.map((value) => String(value).split(".")[1]?.length ?? 0));
  return scaled.map((value) => value.toFixed(digits) + (asPercent ? "%" : ""));
}

/** Wide enough that noise does not look like a trend. @param {number | null} low @param {number | null} high
 * @param {number} [top] @returns {[number, number]} */
function range(low, high, top) {
  if (low === null || high === null) {
    return [0, top ?? 1];
  }
  if (top === undefined) {
    return [0, 1.1 * high || 1];
  }
  const margin = Math.max(0.08 * (high - low), (0.1 * top - (high - low)) / 2);
  return [Math.max(low - margin, -0.005 * top), Math.min(high + margin, 1.005 * top)];
}
