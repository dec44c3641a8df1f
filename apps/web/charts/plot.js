// A chart on the screen. uPlot keeps the canvas, the axes, the cursor and the dragged selection.
// Its scales run from 0 to 1, and the marks are drawn by the code that also writes SVG.
import { el, fill } from "../page/dom.js";
import { screenTheme } from "./colors.js";
import { FONT, LABEL_SIZE, makeFrame } from "./frame.js";
import { drawMarks, drawRamp } from "./marks.js";
import { nearestItem } from "./nearest.js";
import { canvasPen } from "./pens.js";

/** @import { Chart, Range } from "./types.js" */
/** @import { Frame } from "./frame.js" */
/** @typedef {InstanceType<typeof uPlot>} Plot */

/**
 * @param {"x" | "y"} side
 * @param {Chart} chart
 * @param {() => Frame} frame
 */
function axisOptions(side, chart, frame) {
  const ticks = () => (side === "x" ? frame().xTicks : frame().yTicks);
  const line = { stroke: () => screenTheme().faint, width: 1 };
  const bare = chart[side].ticks?.length === 0;
  return {
    font: FONT,
    labelFont: FONT,
    label: chart[side].label || undefined,
    labelSize: LABEL_SIZE,
    labelGap: side === "x" ? 2 : 3,
    gap: 4,
    stroke: () => screenTheme().ink,
    size: () => (side === "x" ? frame().margins.bottom : frame().margins.left),
    splits: () => ticks().map(({ at }) => at),
    values: () => ticks().map(({ text }) => text),
    rotate: () => (side === "x" && frame().tilted ? 45 : 0),
    grid: { show: !chart.plain, stroke: () => screenTheme().grid, width: 1 },
    ticks: { ...line, size: 4 },
    border: { ...line, show: !bare },
  };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Chart} chart
 * @param {Frame} frame
 */
function paint(context, chart, frame) {
  const [pen, theme] = [canvasPen(context), screenTheme()];
  context.save();
  context.setTransform(uPlot.pxRatio, 0, 0, uPlot.pxRatio, 0, 0);
  if (chart.ramp) drawRamp(pen, frame, theme, chart.ramp);
  context.beginPath();
  context.rect(frame.box.left, frame.box.top, frame.box.width, frame.box.height);
  context.clip();
  drawMarks(pen, frame, theme, chart.marks);
  context.restore();
}

/** @param {number} usualHeight */
export function makePlot(usualHeight) {
  const tip = el("div", { className: "tip", hidden: true });
  const element = el("div", { className: "plot" }, tip);
  let height = usualHeight;
  /** @type {{x?: Range, y?: Range}} */
  let zoom = {};
  /** @type {Chart} */
  let chart;
  /** @type {Frame} */
  let frame;
  /** @type {Plot | undefined} */
  let plot;
  let builtFor = "";

  /** @param {MouseEvent} event */
  function itemAt(event) {
    const { left, top } = element.getBoundingClientRect();
    const [x, y] = [event.clientX - left, event.clientY - top];
    return { x, y, item: nearestItem(chart, frame, x, y) };
  }

  /** @param {MouseEvent} event */
  function showTip(event) {
    const { x, y, item } = itemAt(event);
    tip.hidden = !item;
    element.classList.toggle("picks", Boolean(item?.pick));
    if (!item) return;
    fill(tip, ...item.lines.map((line) => el("div", {}, line)));
    const left = x > element.clientWidth / 2 ? x - tip.offsetWidth - 12 : x + 12;
    Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${y + 12}px` });
  }

  /** @param {Plot} source */
  function zoomToSelection(source) {
    const { left, top, width, height: depth } = source.select;
    if (width < 6 || depth < 6) return;
    const { x, y, box } = frame;
    zoom = {
      x: [x.valueAt(left / box.width), x.valueAt((left + width) / box.width)],
      y: [y.valueAt(1 - (top + depth) / box.height), y.valueAt(1 - top / box.height)],
    };
    source.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    draw();
  }

  /** @param {number} width */
  function build(width) {
    const unit = { time: false, auto: false, range: /** @type {Range} */ ([0, 1]) };
    const built = new uPlot(
      {
        width,
        height,
        padding: [() => frame.margins.top, () => frame.margins.right, 0, 0],
        legend: { show: false },
        scales: { x: unit, y: unit },
        series: [{}, { paths: () => null, points: { show: false } }],
        axes: [axisOptions("x", chart, () => frame), axisOptions("y", chart, () => frame)],
        cursor: {
          y: false,
          points: { show: false },
          drag: { x: true, y: true, uni: 20, dist: 6, setScale: false },
        },
        hooks: { draw: [({ ctx }) => paint(ctx, chart, frame)], setSelect: [zoomToSelection] },
      },
      [
        [0, 1],
        [0, 1],
      ],
      element,
    );
    built.over.addEventListener("mousemove", showTip);
    built.over.addEventListener("mouseleave", () => (tip.hidden = true));
    built.over.addEventListener("click", (event) => itemAt(event).item?.pick?.());
    built.over.addEventListener("dblclick", () => {
      zoom = {};
      draw();
    });
    return built;
  }

  function draw() {
    const width = element.clientWidth;
    if (!chart || width === 0) return;
    const axes = JSON.stringify([chart.x, chart.y].map(({ label, log }) => [label, log]));
    if (axes !== builtFor) {
      plot?.destroy();
      [plot, builtFor, zoom] = [undefined, axes, {}];
    }
    frame = makeFrame(chart, width, height, zoom);
    if (plot) plot.setSize({ width, height });
    else plot = build(width);
  }

  new ResizeObserver(() => {
    if (element.clientWidth !== plot?.width || stale) draw();
    stale = element.clientWidth === 0;
  }).observe(element);
  // What is shown while the plot has no size is drawn once it has one.
  let stale = true;

  return {
    element,
    zoom: () => zoom,
    /** @param {Chart} next */
    show(next) {
      [chart, height] = [next, next.height ?? usualHeight];
      element.style.height = `${height}px`;
      draw();
    },
  };
}
