// The cards that say what a campaign found.
import { counted, formatNumber, plusMinus, withUnit } from "../page/numbers.js";
import { badge, card, cardsOf, commandLine, headline, note, table } from "../page/widgets.js";
import {
  PREDICTED,
  ratesCard,
  runAlerts,
  variablesCard,
  verdictBadge,
} from "../simulation/answer.js";
import { constraintsCard, frontCard, solutionCards } from "./solutions.js";

/** @import { Best, Campaign, Outcome, Validated } from "./types.js" */

/**
 * @param {Validated} validated
 * @param {string} unit
 * @param {number} [digits] At least.
 */
export function meanAndSpread({ mean, sd, runs }, unit, digits) {
  if (mean == null || sd == null || runs < 2) return withUnit(mean, unit, digits);
  return `${plusMinus(mean, sd, digits)} ${unit}`.trimEnd();
}

/** @param {Campaign} campaign */
export function campaignFacts(campaign) {
  const { method, seed, generations, generations_done: done, evaluations, engine } = campaign;
  const progress = `${formatNumber(done)} of ${counted(generations, "generation")}`;
  const screened = campaign.screening?.generations ?? 0;
  const proposers = [screened > 0 && "screening", (!screened || screened < done) && method];
  const facts = [
    proposers.filter(Boolean).join(" and "),
    progress,
    counted(evaluations, "evaluation"),
    `seed ${seed}`,
  ];
  return [...facts, ...(engine === "mean_field" ? [PREDICTED] : [])].join(" · ");
}

/**
 * @param {Campaign} campaign
 * @param {Best} best
 */
function fitnessCard({ start, fitness_unit: unit }, { validated, fitness }) {
  if (!validated) {
    return card(
      "Best fitness so far",
      headline(withUnit(fitness, unit)),
      note("Not yet validated on fresh seeds. Higher is better."),
    );
  }
  const basis =
    validated.runs === 1
      ? "From one fresh run, so its spread is unknown"
      : `Mean ± standard deviation over ${counted(validated.runs, "fresh run")}`;
  return card(
    "Validated fitness",
    headline(meanAndSpread(validated, unit)),
    note(`${basis}. Higher is better.`),
    Boolean(validated.failed) &&
      note(badge(`${validated.failed} more did not end ok`, "bad"), ` ${validated.reason ?? ""}`),
    start?.validated && note(`The starting point: ${meanAndSpread(start.validated, unit)}.`),
  );
}

/**
 * @param {Campaign} campaign
 * @param {Outcome} outcome
 * @param {string} remark
 */
function measuresCard(campaign, { costs = {}, measures = {} }, remark) {
  const rows = campaign.costs
    .filter(({ name }) => Object.hasOwn(measures, name))
    .map(({ name, unit, target }) => [
      name,
      withUnit(measures[name], unit),
      // The unit stands once in a row, or a long one would not fit the card.
      ...[target, costs[name]].map((value) => withUnit(value, "")),
    ]);
  if (!rows.length) return null;
  return card("Measures", table(["Objective", "Measured", "Target", "Cost"], rows), note(remark));
}

/**
 * @param {Outcome} outcome
 * @param {string} remark
 * @param {string} how
 */
function reachedCard(
  { spike_rates_hz: counts = {}, rates_hz: trace = {}, targets_hz },
  remark,
  how,
) {
  /** @param {Record<string, number>} rates */
  const rows = (rates) =>
    Object.entries(rates).map(([name, rate]) => ({
      name,
      rate,
      target: targets_hz?.[name] ?? null,
    }));
  if (Object.keys(counts).length) {
    return ratesCard(rows(counts), `${how} over each run's last quarter. ${remark}`);
  }
  return ratesCard(
    rows(trace),
    `${remark} An earlier release stored only this trace, which starts at 0 and lags. ` +
      "espalier validate counts the rates.",
    "Slow rate trace",
  );
}

/** @param {Campaign} campaign */
export function screeningCard({ screening, costs }) {
  if (!screening) return null;
  const { text, compared, differences } = screening;
  const rows = costs.map(({ name, unit }) => [name, withUnit(differences?.costs[name], unit)]);
  return card(
    "Screening",
    note(`${text[0].toUpperCase()}${text.slice(1)}.`),
    differences && table(["Cost", "Spiking less predicted"], rows),
    differences &&
      note(`Means over ${counted(compared, "individual")}. Only spiking runs can win.`),
  );
}

/** @param {Validated | undefined} validated */
function verdictsCard(validated) {
  const rows = Object.entries(validated?.verdicts ?? {}).map(([verdict, runs]) => [
    verdictBadge(verdict),
    formatNumber(runs),
  ]);
  return rows.length > 0 && card("Stability", table(["Verdict", "Runs"], rows));
}

/**
 * @param {Campaign} campaign
 * @param {Best} best
 */
function answerTitle({ front }, { validated }) {
  if (!validated) return "The best so far, as the search saw it";
  const who =
    validated.feasible === false
      ? "No solution; the nearest point"
      : front
        ? "The front's best compromise"
        : "The winner";
  return `${who}, over ${counted(validated.runs + (validated.failed ?? 0), "fresh run")}`;
}

/** @param {Campaign} campaign */
export function campaignAnswer(campaign) {
  const { best, command, solutions } = campaign;
  const alerts = runAlerts(campaign);
  if (!best) return [...alerts, card("No answer yet", note("No individual has ended ok."))];
  const outcome = best.validated ?? best;
  const remark = best.validated ? "Means over the fresh runs and their tasks." : "In the search.";
  const variables = campaign.variables.map(({ name, unit }) => ({
    name,
    unit,
    value: (solutions?.winner ?? best.variables)[name],
  }));
  return [
    ...alerts,
    frontCard(campaign),
    cardsOf(
      answerTitle(campaign, best),
      variablesCard("Best variables", variables),
      fitnessCard(campaign, best),
      constraintsCard(campaign, outcome),
      measuresCard(campaign, outcome, remark),
      reachedCard(outcome, remark, campaign.engine === "mean_field" ? "Predicted" : "Counted"),
      verdictsCard(best.validated),
    ),
    command !== undefined && commandLine("Replay", command),
    solutionCards(campaign),
  ];
}
