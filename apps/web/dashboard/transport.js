// The bar that plays a run, and saves and loads it.
import { el } from "../page/dom.js";
import { formatNumber, withUnit } from "../page/numbers.js";
import { button, choice } from "../page/widgets.js";

/** @import { Steered } from "./types.js" */

const SPEEDS = [0.01, 0.1, 1, 3, 10, 30, 100, null];
const STEPS_S = [0.001, 0.01, 0.1, 1, 10, 100];
/** By default a whole run takes at least so long, which leaves time to steer it. */
const WATCHED_S = 30;

/** @param {Steered} run */
export function isOpen({ status }) {
  return status === "running" || status === "paused";
}

/**
 * @param {(route: string, body: object | Blob) => unknown} send
 * @param {(route: string, extension: string) => unknown} save
 */
export function transportBar(send, save) {
  let playing = false;
  const speed = choice("Speed", () => playing && play());
  const stride = choice("Step by", () => {});
  const play = () => send("play", { speed: SPEEDS[speed.index()] });
  const toggle = button("Play", () => (playing ? send("pause", {}) : play()), "primary");
  // A step is a short play, so that the page stays alive while a large network takes it.
  const step = button("Step", () => send("play", { seconds: STEPS_S[stride.index()] }));
  const clock = el("span", { className: "clock", role: "timer" });
  const progress = el("progress", { ariaLabel: "Simulated time" });

  const file = el("input", { type: "file", hidden: true, ariaLabel: "Snapshot file" });
  file.onchange = async () => {
    if (file.files?.[0]) await send("snapshot", file.files[0]);
    file.value = "";
  };
  const snapshot = button("Save snapshot", () => save("snapshot", "bin"));
  const load = button("Load snapshot", () => file.click());
  const spec = button("Download spec", () => save("spec", "json"));

  const element = el(
    "div",
    { className: "card transport" },
    el("div", { className: "controls" }, toggle, speed.element, step, stride.element),
    el("div", { className: "controls time" }, progress, clock),
    el(
      "div",
      { className: "controls" },
      button("Restart", () => send("restart", {})),
      snapshot,
      load,
      file,
      spec,
      button("Download trace", () => save("trace", "csv")),
    ),
  );

  return {
    element,
    play,
    /** @param {Steered} run */
    show(run) {
      playing = run.status === "running";
      /** @type {(values: (number | null)[], most: number) => number} */
      const lastWithin = (values, most) =>
        Math.max(
          0,
          values.findLastIndex((value) => value != null && value <= most),
        );
      speed.offer(
        SPEEDS.map((value) => (value ? `${value}×` : "fastest")),
        lastWithin(SPEEDS, run.duration_s / WATCHED_S),
      );
      stride.offer(
        STEPS_S.map((value) => withUnit(value, "s")),
        lastWithin(STEPS_S, run.duration_s / 50),
      );
      toggle.textContent = playing ? "Pause" : "Play";
      snapshot.hidden = load.hidden = run.engine === "mean_field";
      toggle.disabled = snapshot.disabled = !isOpen(run);
      step.disabled = run.status !== "paused";
      Object.assign(progress, { max: run.duration_s, value: run.time_s });
      clock.textContent = `${formatNumber(run.time_s, 6)} of ${withUnit(run.duration_s, "s", 6)}`;
    },
  };
}
