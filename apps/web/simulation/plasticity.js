// Plastic synapses: their weights over time and at the end.
import { kindColor } from "../charts/colors.js";
import { fromRows } from "../page/csv.js";
import { counted, labelOf, withUnit } from "../page/numbers.js";
import { sum } from "../page/series.js";
import { DASHES, columnOf, timeCourses } from "./time-courses.js";

/** @import { Chart } from "../charts/types.js" */
/** @import { Simulation, SynapseGroup } from "./types.js" */

const COLORS = 8;

/**
 * Empty where the neuron models take weights in different units.
 * @param {Simulation} run
 */
export function weightUnit({ populations }) {
  const units = new Set(populations.map(({ weight_unit }) => weight_unit).filter(Boolean));
  return units.size === 1 ? [...units][0] : "";
}

/**
 * @param {Simulation} run
 * @param {string} family
 */
function setCourses(run, family) {
  return Object.keys(run.trace.columns)
    .filter((column) => column.startsWith(`${family}.`))
    .map((column, i) => ({
      column,
      name: column.slice(family.length + 1),
      color: kindColor(i),
      dash: DASHES[Math.floor(i / COLORS) % DASHES.length],
    }));
}

/**
 * What a reader can follow over time. Replacements are offered once there are any.
 * @param {Simulation} run
 */
export function plasticChoices(run) {
  const weight = labelOf({ name: "Mean magnitude of weight", unit: weightUnit(run) });
  const replaces = setCourses(run, "replaced").some(({ column }) => columnOf(run, column).at(-1));
  return [
    { text: "mean weight", family: "weight", label: weight },
    { text: "count", family: "plastic_synapses", label: "Plastic synapses (count)" },
    { text: "replaced", family: "replaced", label: "Synapses replaced so far (count)" },
  ].filter(({ family }) => family !== "replaced" || replaces);
}

/**
 * @param {Simulation} run
 * @param {{family: string, label: string}} chosen
 */
export function plasticChart(run, { family, label }) {
  const courses = setCourses(run, family);
  return courses.length ? timeCourses(run, label, courses) : null;
}

/**
 * @param {Simulation} run
 * @param {SynapseGroup} group
 * @returns {Chart | string}
 */
export function weightsChart(run, { name, weights }) {
  if (!weights?.counts.length) return "No synapse of this set is left.";
  const { first, width, counts } = weights;
  const [total, unit] = [sum(counts), weightUnit(run)];
  const [from, to] = [0, 1].map((end) => counts.map((_, bin) => first + (bin + end) * width));
  return {
    x: { label: labelOf({ name: "Weight", unit }) },
    y: { label: "Synapses (%)", zero: true },
    marks: [
      {
        kind: "boxes",
        color: "blue",
        x: from,
        x2: to.map((edge) => edge - width / 10),
        y: counts.map(() => 0),
        y2: counts.map((count) => (100 * count) / total),
        describe: (bin) => [
          `From ${withUnit(from[bin], unit)} to ${withUnit(to[bin], unit)}`,
          counted(counts[bin], "synapse"),
        ],
      },
    ],
    caption: `The ${counted(total, "synapse")} of ${name} at the end.`,
    columns: () =>
      fromRows(
        ["from_weight", "to_weight", "synapses"],
        counts.map((count, bin) => [from[bin], to[bin], count]),
      ),
  };
}
