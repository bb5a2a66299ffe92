// The steps of the first run, and which of them have been done.

import { attempt } from "./notices.js";
import { request } from "./server.js";

export const STEPS = {
  pair: { title: "Pair the headset", shape: "device" },
  fit: { title: "Fit the headset", shape: "teach" },
  calibrate: { title: "Calibrate", shape: "eye" },
  practise: { title: "Practise", shape: "practice" },
  stop: { title: "Check the stop", shape: "bad" },
};

/** When each thing was last done, by name. Empty if the console does not answer. */
export const readTicks = async () => (await request("GET", "setup").catch(() => null))?.done ?? {};

export const tick = async (name) => (await attempt(() => request("PUT", `setup/${name}`)))?.done;

/** The ways of stopping that this set-up has. */
export const stopsOf = (chair) =>
  [chair.drives && "stop-blinks", chair.has_stop_switch && !chair.dry_run && "stop-switch", "stop-button"].filter(
    Boolean,
  );

/** When a step was last done, or 0. The stop counts as checked only once each way of stopping has been. */
export const doneAt = (step, ticks, chair) =>
  Math.min(...(step === "stop" ? stopsOf(chair) : [step]).map((name) => ticks[name] ?? 0));

/** The step after the last one done, since some can be skipped. Undefined at the end. */
export function nextStep(ticks, chair) {
  const names = Object.keys(STEPS);
  const isDone = (step) => doneAt(step, ticks, chair) || (step === "pair" && chair.connected);
  return names[names.findLastIndex(isDone) + 1];
}
