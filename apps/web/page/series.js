// Small operations on lists of numbers, in which null is a missing value.

/** @typedef {(number | null)[]} Series */

/** @param {number} count */
export function indices(count) {
  return Array.from({ length: count }, (_, index) => index);
}

/** @param {Series} values */
export function known(values) {
  return values.filter((value) => value != null).filter(Number.isFinite);
}

/** @param {number[]} values */
export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

/**
 * @param {Series} values
 * @returns {[number, number]} [Infinity, -Infinity] if there are none.
 */
export function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (value == null || !Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

/**
 * Maps a value to its place among `values`, from 0 to 1. Equal values share their middle place.
 * @param {Series} values
 */
export function ranking(values) {
  const sorted = Float64Array.from(known(values)).sort();
  const last = sorted.length - 1;
  /** @param {(value: number) => boolean} isBefore */
  const countWhile = (isBefore) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isBefore(sorted[middle])) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return {
    /** @param {number} value */
    shareOf(value) {
      const place = (countWhile((v) => v < value) + countWhile((v) => v <= value) - 1) / 2;
      return last > 0 ? place / last : 1;
    },
    /** @param {number} share */
    valueAt: (share) => sorted[Math.round(share * last)],
  };
}

/**
 * At most `count` items, evenly spaced, with the first and the last.
 * @template Item
 * @param {Item[]} items
 * @param {number} count
 */
export function evenly(items, count) {
  if (items.length <= count) return items;
  return indices(count).map((i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}
