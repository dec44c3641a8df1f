// Several campaigns side by side.
import { kindColor } from "../charts/colors.js";
import { figure } from "../charts/figure.js";
import { fromRows } from "../page/csv.js";
import { el } from "../page/dom.js";
import { formatNumber, withUnit } from "../page/numbers.js";
import { evenly, indices, sum } from "../page/series.js";
import { card, grid, note, table } from "../page/widgets.js";
import { meanAndSpread } from "./answer.js";
import { NONE_SCORED, fitnessLabel, interactions, take } from "./individuals.js";
import { axisOf, dotStyle } from "./space.js";
import { pairChoice, scaleChoice } from "./view.js";

/** @import { Chart, Mark } from "../charts/types.js" */
/** @import { Campaign, Quantity } from "./types.js" */
/** @typedef {{campaign: Campaign, name: string, color: string}} Entrant */

const MOST_DOTS = 6000;

/**
 * The first of these that tells all campaigns apart: their names, folders' names, or folders.
 * @param {Campaign[]} campaigns
 */
export function distinctNames(campaigns) {
  return (
    [
      campaigns.map(({ name }) => name),
      campaigns.map(({ folder }) => folder.split("/").findLast(Boolean) ?? folder),
      campaigns.map(({ folder }) => folder),
    ].find((names) => new Set(names).size === names.length) ??
    campaigns.map(({ folder }, index) => `${folder} (${index + 1})`)
  );
}

/**
 * @param {Entrant[]} entrants
 * @param {boolean} log
 * @returns {Chart | string}
 */
function raceChart(entrants, log) {
  if (!entrants.some(({ campaign }) => campaign.best)) return NONE_SCORED;
  return {
    x: { label: "Evaluations (count)", zero: true, integer: true },
    y: { label: fitnessLabel(entrants[0].campaign), log },
    marks: entrants.map(({ campaign: { progress }, name, color }) => ({
      kind: "line",
      name,
      color,
      width: 2,
      x: progress.evaluations,
      y: progress.best_so_far,
    })),
    columns: () =>
      fromRows(
        ["campaign", "evaluations", "best_so_far"],
        entrants.flatMap(({ campaign: { progress }, name }) =>
          progress.evaluations.map((count, row) => [name, count, progress.best_so_far[row]]),
        ),
      ),
  };
}

/**
 * @param {Entrant[]} entrants
 * @returns {Chart | string}
 */
function validatedChart(entrants) {
  const rows = entrants.flatMap(({ campaign, name, color }) => {
    const { mean, sd, runs = 0 } = campaign.best?.validated ?? {};
    return mean == null ? [] : [{ name, color, mean, sd: sd ?? 0, runs }];
  });
  if (!rows.length) return "None of these campaigns has finished.";
  const color = rows.map((row) => row.color);
  return {
    x: { label: fitnessLabel(entrants[0].campaign) },
    y: {
      label: "",
      range: [rows.length - 0.4, -0.6],
      ticks: rows.map(({ name }, at) => ({ at, text: name })),
    },
    marks: [
      {
        kind: "lines",
        color,
        lines: rows.map(({ mean, sd }, y) => ({ x: [mean - sd, mean + sd], y: [y, y] })),
      },
      { kind: "dots", color, radius: 5, x: rows.map(({ mean }) => mean), y: indices(rows.length) },
    ],
    caption: "Each winner's mean ± standard deviation over fresh runs.",
    columns: () =>
      fromRows(
        ["campaign", "mean", "sd", "runs"],
        rows.map(({ name, mean, sd, runs }) => [name, mean, sd, runs]),
      ),
  };
}

/**
 * @param {Entrant[]} entrants
 * @param {Quantity[]} pair Variables that all of them search.
 * @returns {Chart}
 */
function overlayChart(entrants, pair) {
  const clouds = entrants.map(({ campaign, name, color }) => {
    const rows = evenly(
      indices(campaign.individuals.fitness.length),
      Math.ceil(MOST_DOTS / entrants.length),
    );
    const [x, y] = pair.map((variable) =>
      take(
        campaign.individuals.variables[
          campaign.variables.findIndex((own) => own.name === variable.name)
        ],
        rows,
      ),
    );
    return { name, color, x, y, ...interactions(campaign, rows) };
  });
  const { radius } = dotStyle(sum(clouds.map(({ x }) => x.length)));
  return {
    x: axisOf(pair[0]),
    y: axisOf(pair[1]),
    marks: clouds.map(
      (cloud) => /** @type {Mark} */ ({ kind: "dots", radius, alpha: 0.6, ...cloud }),
    ),
    columns: () =>
      fromRows(
        ["campaign", ...pair.map(({ name }) => name)],
        clouds.flatMap(({ name, x, y }) => x.map((value, row) => [name, value, y[row]])),
      ),
  };
}

/**
 * @param {Entrant[]} entrants
 * @param {Quantity[]} shared
 */
function outcomesCard(entrants, shared) {
  const headings = ["Campaign", "Method", "Status", "Evaluations", "Validated fitness"];
  const rows = entrants.map(
    ({ campaign: { method, status, evaluations, best, fitness_unit }, name }) => [
      name,
      method,
      status,
      formatNumber(evaluations),
      best?.validated ? meanAndSpread(best.validated, fitness_unit) : "–",
      ...shared.map((variable) => withUnit(best?.variables[variable.name], variable.unit, 4)),
    ],
  );
  return card(
    "Winners",
    table([...headings, ...shared.map(({ name }) => name)], rows),
    note("Higher is better. Fitness compares only between campaigns that define it alike."),
  );
}

/** @param {Campaign[]} campaigns */
export function comparisonView(campaigns) {
  const entrants = distinctNames(campaigns).map((name, index) => ({
    name,
    campaign: campaigns[index],
    color: kindColor(index),
  }));
  const shared = campaigns[0].variables.filter(({ name }) =>
    campaigns.every(({ variables }) => variables.some((own) => own.name === name)),
  );
  const [scale, pair] = [scaleChoice(draw), pairChoice(draw)];
  const race = figure("Best fitness so far", { controls: [scale] });
  const validated = figure("Validated fitness");
  const overlay = figure("Where each one searched", {
    controls: pair.controls,
    wide: true,
    height: 340,
  });
  function draw() {
    race.show(
      raceChart(entrants, scale.isLog(campaigns.flatMap(({ progress }) => progress.best_so_far))),
    );
    if (shared.length < 2) return;
    overlay.show(overlayChart(entrants, take(shared, pair.among(shared.map(({ name }) => name)))));
  }
  draw();
  validated.show(validatedChart(entrants));
  return el("div", {}, outcomesCard(entrants, shared), grid(race, validated, overlay));
}
