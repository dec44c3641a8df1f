// The top of a page: what it is about, and how that stands.
import { el } from "./dom.js";
import { badge, note } from "./widgets.js";

const UNDER_WAY = ["running", "paused", "unfinished", "interrupted"];

/**
 * @param {string} kind
 * @param {string} name
 * @param {string} facts
 * @param {string} [status]
 */
export function masthead(kind, name, facts, status) {
  const tone = status === "ok" ? "good" : UNDER_WAY.includes(status ?? "") ? "plain" : "bad";
  return el(
    "header",
    { className: "masthead" },
    el("p", { className: "kind" }, `Espalier · ${kind}`),
    el("div", {}, el("h1", {}, name), status && badge(status === "ok" ? "finished" : status, tone)),
    note(facts),
  );
}

export function plotHints() {
  return el(
    "footer",
    {},
    note(
      "Drag across a plot to zoom, and double-click to go back. Click a legend's entry to hide it.",
    ),
  );
}
