/** A chart's colours, and what is painted under its curves. */
/** @import {Line, Plot} from "./chart.js" */
/** @import uPlot from "./uplot/uPlot.esm.js" */

export const COLOURS = 8;

/** A canvas cannot read a style sheet's variables. @param {string} name */
export const paint = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @param {Line} line @param {number} index */
export const colour = (line, index) => (line.colour === "muted" ? "muted" : `line-${(line.colour ?? index) % COLOURS}`);

/** @param {Plot} plot */
export const banded = (plot) => plot.lines.filter((line) => line.low && line.high);

/** Shades each unbroken stretch of the validity window, and rules the selected step. @param {uPlot} drawn @param {Plot} plot */
export function landmarks(drawn, { steps, validity = [], selected }) {
  const { ctx, bbox } = drawn;
  /** @param {number} step */
  const x = (step) => drawn.valToPos(step, "x", true);
  const margin = 7 * devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  steps.forEach((step, i) => {
    const next = steps[i + 1];
    if (validity.includes(step)) {
      const end = next !== undefined && validity.includes(next) ? next : step;
      ctx.rect(x(step) - margin, bbox.top, x(end) - x(step) + 2 * margin, bbox.height);
    }
  });
  ctx.fillStyle = paint("good");
  ctx.globalAlpha = 0.06;
  ctx.fill();
  ctx.save();
  ctx.clip();
  ctx.globalAlpha = 0.75;
  ctx.fillRect(0, bbox.top + bbox.height - 4 * devicePixelRatio, ctx.canvas.width, 4 * devicePixelRatio);
  ctx.restore();
  ctx.globalAlpha = 1;
  if (selected != null) {
    ctx.beginPath();
    ctx.moveTo(x(selected), bbox.top);
    ctx.lineTo(x(selected), bbox.top + bbox.height);
    ctx.setLineDash([2 * devicePixelRatio, 3 * devicePixelRatio]);
    ctx.lineWidth = 1.5 * devicePixelRatio;
    ctx.strokeStyle = paint("ink");
    ctx.stroke();
  }
  ctx.restore();
}

/** The band of a single step has no width, as in a run that is only a pre-flight. @param {uPlot} drawn @param {Plot} plot */
export function whiskers(drawn, plot) {
  for (const line of plot.steps.length === 1 ? banded(plot) : []) {
    const [top = 0, bottom = 0] = [line.high, line.low].map((edge) => drawn.valToPos(edge?.[0] ?? 0, "y", true));
    const x = drawn.valToPos(plot.steps[0] ?? 0, "x", true);
    drawn.ctx.fillStyle = `${paint(colour(line, plot.lines.indexOf(line)))}55`;
    drawn.ctx.fillRect(x - 5 * devicePixelRatio, top, 10 * devicePixelRatio, bottom - top);
  }
}
