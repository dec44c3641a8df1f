// Permutation importance from a random forest (Breiman 2001). Unlike a correlation, it sees an
// optimum in mid-range, and variables that matter only together.
import { indices, sum } from "../page/series.js";

const TREES = 40;
const SMALLEST_SPLIT = 6;
const CUTS_TRIED = 3;

/** @typedef {{mean: number} | {column: number, cut: number, below: Tree, above: Tree}} Tree */

/** Park and Miller's generator: the same page must show the same figures each time. */
function seededRandom() {
  let state = 20_240_229;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/**
 * Splits at the best of a few random cuts in each column.
 * @param {number[][]} columns
 * @param {number[]} outcome
 * @param {number[]} rows
 * @param {() => number} random
 * @returns {Tree}
 */
function growTree(columns, outcome, rows, random) {
  const total = sum(rows.map((row) => outcome[row]));
  let best = { column: -1, cut: 0, score: total ** 2 / rows.length + 1e-12 };
  const trials = rows.length < SMALLEST_SPLIT ? 0 : CUTS_TRIED * columns.length;
  for (let trial = 0; trial < trials; trial++) {
    const column = trial % columns.length;
    const values = columns[column];
    const cut = values[rows[Math.floor(random() * rows.length)]];
    let [count, part] = [0, 0];
    for (const row of rows) {
      if (values[row] > cut) continue;
      count++;
      part += outcome[row];
    }
    const score = part ** 2 / count + (total - part) ** 2 / (rows.length - count);
    if (count < rows.length && score > best.score) best = { column, cut, score };
  }
  const { column, cut } = best;
  if (column < 0) return { mean: total / rows.length };
  const [below, above] = [true, false].map((side) =>
    growTree(
      columns,
      outcome,
      rows.filter((row) => columns[column][row] <= cut === side),
      random,
    ),
  );
  return { column, cut, below, above };
}

/**
 * @param {Tree} tree
 * @param {(column: number) => number} valueIn
 * @returns {number}
 */
function predict(tree, valueIn) {
  if ("mean" in tree) return tree.mean;
  return predict(valueIn(tree.column) <= tree.cut ? tree.below : tree.above, valueIn);
}

/**
 * @param {number[][]} columns
 * @param {number[]} outcome
 * @returns {{shares: number[], explained: number}} The shares add up to 1, or are all 0.
 *   `explained` is the share of the outcome's variance predicted for rows that a tree did not see.
 */
export function importances(columns, outcome) {
  const random = seededRandom();
  const all = indices(outcome.length);
  const losses = columns.map(() => 0);
  const guesses = all.map(() => /** @type {number[]} */ ([]));
  for (let count = 0; count < TREES; count++) {
    const isSeen = all.map(() => random() < 0.63);
    const unseen = all.filter((row) => !isSeen[row]);
    const tree = growTree(
      columns,
      outcome,
      all.filter((row) => isSeen[row]),
      random,
    );
    for (const row of unseen) {
      const guess = predict(tree, (column) => columns[column][row]);
      guesses[row].push(guess);
      const other = unseen[Math.floor(random() * unseen.length)];
      for (const swapped of losses.keys()) {
        const blind = predict(tree, (column) => columns[column][column === swapped ? other : row]);
        losses[swapped] += (blind - outcome[row]) ** 2 - (guess - outcome[row]) ** 2;
      }
    }
  }
  const mean = sum(outcome) / outcome.length;
  const variance = sum(outcome.map((value) => (value - mean) ** 2));
  const error = sum(
    guesses.map((own, row) => ((own.length ? sum(own) / own.length : mean) - outcome[row]) ** 2),
  );
  const gains = losses.map((loss) => Math.max(0, loss));
  return {
    shares: gains.map((gain) => gain / (sum(gains) || 1)),
    explained: variance ? Math.max(0, 1 - error / variance) : 0,
  };
}
