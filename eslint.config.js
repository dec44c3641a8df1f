import js from "@eslint/js";
import globals from "globals";

// Names come from users' specs, so nothing may turn a string into markup.
const markupSinks = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Build nodes with el(), so that text stays text.",
}));

export default [
  { ignores: ["build/", "runs/", "dist/", "apps/web/vendor/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "max-len": ["error", { code: 100 }],
      "no-eval": "error",
      "no-restricted-properties": ["error", ...markupSinks],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: ["apps/web/**"],
    languageOptions: { globals: { ...globals.browser, uPlot: "readonly" } },
  },
  {
    files: ["tests/**", "benchmarks/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
