// A chart as a file for a paper: on white whatever the screen's theme, with its legend.
import { LIGHT } from "./colors.js";
import { FONT_FAMILY, makeFrame, textWidth } from "./frame.js";
import { SAMPLE_WIDTH, drawSample, legendEntries } from "./legend.js";
import { drawMarks, drawRamp, rectangle } from "./marks.js";
import { escapeXml, svgPen } from "./pens.js";

/** @import { Chart, Pen, Range } from "./types.js" */
/** @import { Frame } from "./frame.js" */

const WIDTH = 640;
const PNG_MAGNIFICATION = 3;

/**
 * @param {Pen} pen
 * @param {Chart} chart
 * @param {Frame} frame
 * @param {number} height
 */
function drawAxes(pen, chart, { box, xTicks, yTicks, tilted }, height) {
  const bottom = box.top + box.height;
  const [gridLine, axisLine] = [LIGHT.grid, LIGHT.ink].map((color) => ({ color, width: 1 }));
  for (const { at, text } of xTicks) {
    const x = box.left + at * box.width;
    if (!chart.plain) pen.stroke(`M${x} ${box.top}V${bottom}`, gridLine);
    pen.stroke(`M${x} ${bottom}v4`, axisLine);
    pen.text(text, x, bottom + 14, LIGHT.ink, tilted ? "right" : "center", tilted ? -45 : 0);
  }
  for (const { at, text } of yTicks) {
    const y = bottom - at * box.height;
    if (!chart.plain) pen.stroke(`M${box.left} ${y}h${box.width}`, gridLine);
    pen.stroke(`M${box.left} ${y}h-4`, axisLine);
    pen.text(text, box.left - 8, y, LIGHT.ink, "right");
  }
  if (xTicks.length) pen.stroke(`M${box.left} ${bottom}h${box.width}`, axisLine);
  if (yTicks.length) pen.stroke(`M${box.left} ${box.top}V${bottom}`, axisLine);
  pen.text(chart.x.label, box.left + box.width / 2, height - 10, LIGHT.ink, "center");
  pen.text(chart.y.label, 10, box.top + box.height / 2, LIGHT.ink, "center", -90);
}

/**
 * @param {Pen} pen
 * @param {Chart} chart
 * @param {number} left
 * @param {number} top
 * @returns {number} Where it ends below.
 */
function drawLegend(pen, chart, left, top) {
  const entries = legendEntries(chart);
  let [x, y] = [left, top + 12];
  for (const [name, mark] of entries) {
    const width = SAMPLE_WIDTH + 20 + textWidth(name);
    if (x > left && x + width > WIDTH) [x, y] = [left, y + 18];
    drawSample(pen, LIGHT, mark, x, y);
    pen.text(name, x + SAMPLE_WIDTH + 5, y, LIGHT.ink, "left");
    x += width;
  }
  return entries.length ? y + 14 : top;
}

/**
 * @param {string} title
 * @param {Chart} chart
 * @param {number} height Of the plot, without its legend.
 * @param {{x?: Range, y?: Range}} zoom
 */
export function toSvg(title, chart, height, zoom) {
  const frame = makeFrame(chart, WIDTH, height, zoom);
  const { left, top, width: across, height: down } = frame.box;
  const elements = [
    `<title>${escapeXml(title)}</title>`,
    `<rect width="100%" height="100%" fill="${LIGHT.paper}"/>`,
    `<clipPath id="plot"><path d="${rectangle(left, top, left + across, top + down)}"/></clipPath>`,
  ];
  const pen = svgPen(elements);
  drawAxes(pen, chart, frame, height);
  elements.push('<g clip-path="url(#plot)" stroke-linejoin="round">');
  drawMarks(pen, frame, LIGHT, chart.marks);
  elements.push("</g>");
  if (chart.ramp) drawRamp(pen, frame, LIGHT, chart.ramp);
  const whole = drawLegend(pen, chart, left, height);
  const opening =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${whole}" ` +
    `viewBox="0 0 ${WIDTH} ${whole}" font-family="${FONT_FAMILY}" font-size="12">`;
  return new Blob([[opening, ...elements, "</svg>\n"].join("\n")], { type: "image/svg+xml" });
}

/** @param {Blob} svg */
export async function toPng(svg) {
  const image = new Image();
  image.src = URL.createObjectURL(svg);
  await image.decode();
  URL.revokeObjectURL(image.src);
  const canvas = new OffscreenCanvas(
    image.width * PNG_MAGNIFICATION,
    image.height * PNG_MAGNIFICATION,
  );
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}
