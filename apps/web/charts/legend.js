// A chart's legend: an entry for each name, with a sample of the first mark that has it.
import { resolveColor } from "./colors.js";
import { drawMark } from "./marks.js";

/** @import { Chart, Mark, Pen } from "./types.js" */
/** @import { Frame } from "./frame.js" */
/** @import { Theme } from "./colors.js" */

export const SAMPLE_WIDTH = 18;

/** @param {Mark} mark */
export const legendName = (mark) => mark.group ?? mark.name;

/** @param {Chart} chart */
export function legendEntries(chart) {
  /** @type {Map<string, Mark>} */
  const entries = new Map();
  for (const mark of chart.marks) {
    const name = legendName(mark);
    if (name && !entries.has(name)) entries.set(name, mark);
  }
  return [...entries];
}

/**
 * @param {Pen} pen
 * @param {Theme} theme
 * @param {Mark} mark
 * @param {number} left
 * @param {number} middle
 */
export function drawSample(pen, theme, mark, left, middle) {
  const frame = /** @type {Frame} */ ({
    box: { left, top: middle - 5, width: SAMPLE_WIDTH, height: 10 },
    across: (x) => left + x * SAMPLE_WIDTH,
    down: (y) => middle + y,
  });
  const style = { color: resolveColor(theme, mark.color), dash: mark.dash, width: mark.width };
  /** @type {Mark} */
  let sample = { ...style, kind: "level", y: [0] };
  if (mark.kind === "dots") {
    sample = { ...style, kind: "dots", shape: mark.shape, radius: 4, x: [0.5], y: [0] };
  } else if (mark.kind === "band" || mark.kind === "boxes" || mark.kind === "periods") {
    sample = { ...style, kind: "periods", alpha: mark.alpha, x: [0], x2: [1] };
  } else if (mark.kind === "moments") {
    sample = { ...style, kind: "moments", x: [0.5] };
  }
  drawMark(pen, frame, theme, sample);
}
