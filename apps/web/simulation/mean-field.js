// What the mean field explains: the eigenvalues of growth, and maps of where it is stable.
import { figure } from "../charts/figure.js";
import { fromRows } from "../page/csv.js";
import { el } from "../page/dom.js";
import { formatNumber, labelOf } from "../page/numbers.js";
import { indices } from "../page/series.js";
import { badge, card, choice, commandLine, grid, note, section } from "../page/widgets.js";

/** @import { Chart, Mark } from "../charts/types.js" */
/** @import { MeanField, StabilityMap } from "./types.js" */

const STATE_COLORS = {
  stable: "blue",
  "not steady": "sky",
  unstable: "orange",
  runaway: "red",
  failed: "faint",
};

/** @param {MeanField | null | undefined} meanField */
export function dynamicsCard(meanField) {
  if (!meanField?.explanation) return null;
  const { stable, reliable, explanation } = meanField;
  return card(
    "Growth dynamics",
    el(
      "p",
      {},
      stable !== null &&
        badge(stable ? "stable" : "unstable", !reliable ? "plain" : stable ? "good" : "bad"),
      !reliable && " ",
      !reliable && badge("unreliable", "bad"),
    ),
    note(explanation),
  );
}

/**
 * @param {MeanField | null | undefined} meanField
 * @returns {Chart | null}
 */
export function eigenvalueChart(meanField) {
  const all = meanField?.eigenvalues ?? [];
  if (!all.length) return null;
  return {
    x: { label: "Real part (1/s)", zero: true },
    y: { label: "Imaginary part (1/s)", zero: true },
    marks: [
      { kind: "moments", color: "muted", width: 1, dash: [3, 3], x: [0] },
      {
        kind: "dots",
        radius: 4.5,
        color: all.map(({ real_per_s }) => (real_per_s > 0 ? "red" : "blue")),
        x: all.map(({ real_per_s }) => real_per_s),
        y: all.map(({ imaginary_per_s }) => imaginary_per_s),
        describe: (item) => [`Chiefly ${all[item].populations.slice(0, 6).join(", ")}`],
      },
    ],
    caption: "At the final state. Right of 0 a deviation grows, and above 0 it swings.",
    columns: () =>
      fromRows(
        ["real_per_s", "imaginary_per_s", "populations"],
        all.map((one) => [one.real_per_s, one.imaginary_per_s, one.populations.join(" ")]),
      ),
  };
}

/**
 * @param {StabilityMap} map
 * @returns {Chart}
 */
function mapChart({ x, y, cells }) {
  const across = x.edges.length - 1;
  /** @type {(axis: StabilityMap["x"]) => Chart["x"]} */
  const axisOf = (axis) => ({
    label: labelOf(axis),
    log: axis.log,
    range: [axis.edges[0], axis.edges[axis.edges.length - 1]],
  });
  /** @type {Mark[]} */
  const marks = Object.entries(STATE_COLORS).flatMap(([name, color]) => {
    const own = indices(cells.length).filter((cell) => cells[cell].state === name);
    if (!own.length) return [];
    return {
      kind: "boxes",
      name,
      color,
      x: own.map((cell) => x.edges[cell % across]),
      x2: own.map((cell) => x.edges[(cell % across) + 1]),
      y: own.map((cell) => y.edges[Math.floor(cell / across)]),
      y2: own.map((cell) => y.edges[Math.floor(cell / across) + 1]),
      describe(item) {
        const cell = cells[own[item]];
        const place = `${x.name} = ${formatNumber(cell.x)}, ${y.name} = ${formatNumber(cell.y)}`;
        return [place, ...cell.text.split(/(?<=[.:]) /)];
      },
    };
  });
  const doubted = cells.filter(({ reliable }) => !reliable);
  const dots = /** @type {const} */ ({ kind: "dots", color: "ink" });
  if (doubted.length) {
    const at = { x: doubted.map((cell) => cell.x), y: doubted.map((cell) => cell.y) };
    marks.push({ ...dots, shape: "cross", name: "unreliable", radius: 2.5, width: 1, ...at });
  }
  const here = { x: [x.value], y: [y.value] };
  marks.push({ ...dots, shape: "ring", name: "this run", radius: 7, width: 2, ...here });
  return {
    x: axisOf(x),
    y: axisOf(y),
    plain: true,
    marks,
    caption:
      "Each cell is a run of the mean field, with the other variables as in this run. " +
      '"Not steady" has no growing deviation, but has not settled on its targets by the end.',
    columns: () =>
      fromRows(
        [x.name, y.name, "state", "reliable"],
        cells.map((cell) => [cell.x, cell.y, cell.state, String(cell.reliable)]),
      ),
  };
}

/** @param {{maps?: StabilityMap[], map_command?: string}} run */
export function mapSection({ maps = [], map_command: command }) {
  const title = "Where growth is stable";
  if (!maps.length) {
    const how = "To map it over two variables, put their names in place of X and Y.";
    return command !== undefined && section(title, note(how), commandLine("Map", command));
  }
  const pair = choice("Variables", () => draw());
  const plot = figure("Stability in the mean field", { controls: [pair], height: 380 });
  const draw = () => plot.show(mapChart(maps[pair.index()]));
  pair.offer(maps.map(({ x, y }) => `${x.name} and ${y.name}`));
  draw();
  return section(title, grid(plot));
}
