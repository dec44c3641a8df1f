// A simulation that the server runs, with all that steers it.
import { el, refill } from "../page/dom.js";
import { download } from "../page/download.js";
import { masthead } from "../page/masthead.js";
import { button, grid } from "../page/widgets.js";
import { runAlerts, simulationCards, simulationFacts } from "../simulation/answer.js";
import { simulationView } from "../simulation/view.js";
import { failureAlert } from "./alert.js";
import { playbackView } from "./playback.js";
import { get, poll, post, request } from "./requests.js";
import { steeringPanel } from "./steering.js";
import { transportBar } from "./transport.js";

/** @import { Change, Steered } from "./types.js" */

const PLAYING_POLL_MS = 300;
/** A script may be steering too. */
const PAUSED_POLL_MS = 1000;
const NOT_REPLAYABLE =
  "This run began from a snapshot that the dashboard did not save for this " +
  "spec, so the downloaded spec does not replay it.";

export function simulationTab() {
  /** @type {Steered | undefined} */
  let run;
  let shownText = "";
  /** Requests go one after another, so that an older state never replaces a newer one. */
  let queue = Promise.resolve();

  const [refusal, silence] = [failureAlert(), failureAlert()];
  const bar = transportBar(send, save);
  const view = simulationView(showPicked);
  const steering = steeringPanel(change);
  const playback = playbackView();
  const [top, alerts, cards] = [el("div"), el("div"), el("div", { className: "cards" })];
  const body = el(
    "div",
    { hidden: true },
    el("div", { className: "pinned" }, bar.element, refusal.element),
    alerts,
    view.picker.element,
    el(
      "div",
      { className: "workbench" },
      steering.element,
      el("div", {}, grid(...view.figures), cards, playback.element),
    ),
  );
  const element = el("div", { hidden: true }, top, silence.element, body);

  function showPicked() {
    if (!run) return;
    steering.show(run, view.shown());
    playback.show(run, view.shown());
  }

  /** @param {Steered} next */
  function show(next) {
    const text = JSON.stringify(next);
    if (text === shownText) return;
    [run, shownText, body.hidden] = [next, text, false];
    const facts = [next.label, simulationFacts(next)].filter(Boolean).join(" · ");
    refill(top, [facts, next.status], () => [
      masthead("simulation", next.name, facts, next.status),
    ]);
    const warnings = [...(next.warnings ?? []), ...(next.replayable ? [] : [NOT_REPLAYABLE])];
    refill(alerts, [next.reason, warnings], () => runAlerts({ ...next, warnings }));
    refill(cards, [next.time_s, next.status, next.changes], () => simulationCards(next));
    bar.show(next);
    view.show(next);
    showPicked();
  }

  /**
   * @param {ReturnType<typeof failureAlert>} alert
   * @param {() => Promise<Steered>} ask
   * @param {HTMLElement} [remedy]
   */
  function enqueue(alert, ask, remedy) {
    return (queue = queue.then(() => alert.attempt(async () => show(await ask()), remedy)));
  }

  /** @type {(route: string, content: object | Blob, remedy?: HTMLElement) => Promise<void>} */
  function send(route, content, remedy) {
    return enqueue(refusal, () => post(`/simulation/${route}`, content), remedy);
  }

  /** @param {Change} wanted */
  function change(wanted) {
    // A variable such as a size cannot change in a running network, but a new run can have it.
    const isVariable = run?.variables.some(({ name }) => Object.hasOwn(wanted.set ?? {}, name));
    const restart = button("Restart with this value", () => send("restart", wanted));
    return send("change", wanted, isVariable ? restart : undefined);
  }

  /** @type {(route: string, extension: string) => Promise<void>} */
  function save(route, extension) {
    return refusal.attempt(async () => {
      await queue;
      const content = await (await request(`/simulation/${route}`)).blob();
      download(`${run?.name} ${route}`, extension, content);
    });
  }

  poll(
    element,
    () => enqueue(silence, () => get("/simulation")),
    () => (run?.status === "running" ? PLAYING_POLL_MS : PAUSED_POLL_MS),
  );

  return {
    element,
    /** @type {(generation: number, individual: number) => Promise<void>} */
    async replay(generation, individual) {
      await enqueue(refusal, () => post("/campaign/replay", { generation, individual }));
      if (refusal.element.hidden) await bar.play();
    },
  };
}
