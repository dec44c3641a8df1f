// What a network's tests on examples found.
import { fromRows } from "../page/csv.js";
import { formatNumber } from "../page/numbers.js";
import { card, note, table } from "../page/widgets.js";

/** @import { Chart } from "../charts/types.js" */
/** @import { Simulation, Tests } from "./types.js" */

/** @param {Simulation} run */
export function lastTestCard({ tests = [], only_tests }) {
  if (!tests.length) return null;
  const rows = tests.map((one) => [one.name, formatNumber(one.value.at(-1) ?? NaN)]);
  return card(
    "Last test",
    table(["Objective", "Value"], rows),
    note([...new Set(tests.map(({ label }) => label))].join("; ") + "."),
    only_tests && note("Each example ran on a copy of the network. The figures show its start."),
  );
}

/**
 * @param {Tests} tests
 * @returns {Chart}
 */
export function learningChart(tests) {
  const { trained, value } = tests;
  return {
    x: { label: "Training examples (count)", zero: true },
    y: { label: tests.label, zero: true },
    marks: [{ kind: "line", color: "blue", width: 1.7, x: trained, y: value }],
    columns: () =>
      fromRows(
        ["trained", "value"],
        trained.map((count, i) => [count, value[i]]),
      ),
  };
}
