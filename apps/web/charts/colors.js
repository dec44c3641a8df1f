// Okabe and Ito's palette for kinds and viridis for amounts: both suit colour-blind readers.

/** @typedef {Record<string, string>} Theme */

/** @type {Theme} */
export const LIGHT = {
  ink: "#1c2126",
  muted: "#5b6570",
  faint: "#aab2ba",
  grid: "#eceff1",
  paper: "#ffffff",
  red: "#d55e00",
  blue: "#0072b2",
  green: "#009e73",
  orange: "#e69f00",
  purple: "#cc79a7",
  sky: "#56b4e9",
  yellow: "#9c9100",
};

/** @type {Theme} */
const DARK = {
  ...LIGHT,
  ink: "#e6e9ec",
  muted: "#9ba6b1",
  faint: "#5d6873",
  grid: "#282f36",
  paper: "#1a1f24",
  red: "#f0782a",
  blue: "#3597e0",
  green: "#1fbf92",
  sky: "#9bd6f7",
  yellow: "#f0e442",
};

const KINDS = ["red", "blue", "green", "orange", "purple", "sky", "ink", "yellow"];

const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

export function darkScheme() {
  return matchMedia("(prefers-color-scheme: dark)");
}

export function screenTheme() {
  return darkScheme().matches ? DARK : LIGHT;
}

/**
 * Red then blue, as excitation and inhibition are usually drawn.
 * @param {number} index
 */
export function kindColor(index) {
  return KINDS[index % KINDS.length];
}

/** @param {number} share From 0 to 1. */
export function rampColor(share) {
  const place = Math.min(1, Math.max(0, share || 0)) * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(place), VIRIDIS.length - 2);
  const channels = VIRIDIS[below].map((low, channel) =>
    Math.round(low + (place - below) * (VIRIDIS[below + 1][channel] - low)),
  );
  return `#${channels.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

/**
 * @param {Theme} theme
 * @param {string | string[]} color
 * @param {number} [item]
 */
export function resolveColor(theme, color, item = 0) {
  const name = Array.isArray(color) ? color[item] : color;
  return theme[name] ?? name;
}
