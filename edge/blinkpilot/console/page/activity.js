// The one activity that can be under way: starting it, ending it, its cues, its progress and how it went.

import { button, h, refill } from "./dom.js";
import { attempt, clearNotice } from "./notices.js";
import { verdict } from "./parts.js";
import { request } from "./server.js";
import { beep } from "./sound.js";
import { clock, forCarer } from "./words.js";

// Each kind's title, and then the addresses of the views that show it.
const KINDS = {
  record: ["Recording", "record"],
  calibrate: ["Calibration", "setup/calibrate", "models"],
  train: ["Training", "models"],
  practice: ["Practice", "practice", "setup/practise"],
  stops: ["The check of the stop", "setup/stop", "setup/daily"],
  gesture: ["Teaching a gesture", "teach"],
  teach: ["The game", "game"],
  adapt: ["The game", "game"],
  play: ["The game", "game"],
};
const DOUBLE_TAP_MS = 500;
const PITCH_HZ = { tick: 440, cue: 880, forward: 1047, left: 784, right: 659, reverse: 523, lock: 330 };

export const titleOf = (activity) => KINDS[activity.kind][0];
export const homesOf = (activity) => KINDS[activity.kind].slice(1);

/** It settles late, so that the second of two quick taps finds its button still busy. */
export async function startActivity(order) {
  clearNotice();
  const started = await attempt(() => request("POST", "activity", order));
  await new Promise((resolve) => setTimeout(resolve, DOUBLE_TAP_MS));
  return started;
}

export const endActivity = () => attempt(() => request("DELETE", "activity"));

let lastBeep;

export function soundActivity(activity) {
  const latest = activity?.running && activity.beep ? `${activity.id} ${activity.beep.number}` : null;
  if (latest && latest !== lastBeep) beep(PITCH_HZ[activity.beep.tone] ?? 587);
  lastBeep = latest ?? lastBeep;
}

function cueStep() {
  const cue = h("div.cue", { role: "status", "aria-live": "assertive" });
  const bar = h("progress", { "aria-label": "Recorded so far" });
  const [done, left] = [h("span"), h("span")];
  return {
    element: h("div.stack", cue, bar, h("p.row.spread.soft", done, left)),
    update({ countdown_s, instruction, fresh, number, elapsed_s, remaining_s }) {
      cue.dataset.look = fresh ? "prompt" : "quiet";
      refill(cue, [countdown_s, number, instruction], () =>
        countdown_s
          ? [h("p", "Get ready"), h("p.big", countdown_s)]
          : [h("p", `Cue ${number}`), h("p.big", instruction)],
      );
      bar.value = elapsed_s / (elapsed_s + remaining_s);
      refill(done, `${clock(elapsed_s)} recorded`);
      refill(left, `${clock(remaining_s)} to go`);
    },
  };
}

function workStep() {
  const bar = h("progress", { "aria-label": "Progress" });
  const words = h("p");
  return {
    element: h("div.stack", words, bar),
    update({ text, fraction }) {
      refill(words, text);
      if (fraction == null) bar.removeAttribute("value");
      else bar.value = fraction;
    },
  };
}

/** Failures and figures come from the command line's programs, whose advice is for makers. */
const withoutCommands = ({ message, figures = [], ...rest }) => ({
  ...rest,
  message: rest.tone === "bad" ? forCarer(message) : message,
  figures: figures.map((figure) => (Array.isArray(figure) ? figure : forCarer(figure))),
});

function lockWords({ kind }, chair) {
  if (!chair?.held && !chair?.attended) return "Locking…";
  const locked = "The real one stays locked.";
  if (!chair.calls) return locked;
  if (!chair.held) return `${locked} The wearer can call for help.`;
  return `${locked} Stay close: ${kind === "practice" ? "a call shows here, but rings no bell" : "the wearer cannot call for help"}.`;
}

let dismissed; // the activity whose outcome has been read

/**
 * Shows `idle` while nothing of this view's is under way, and the activity in its place when something is.
 * `steps` adds to the kinds of step, `offers(activity)` gives buttons for an outcome, and `ended()` follows each end.
 */
export function activityPanel(home, idle, { steps = {}, offers = () => [], ended = () => {} }) {
  const makers = { cues: cueStep, work: workStep, ...steps };
  const [outcome, body, title] = [h("div", { role: "status" }), h("div"), h("h2", { tabindex: -1 })];
  const lock = h("p.soft.small");
  const end = button("", "End now", endActivity);
  const running = h("section.card", { hidden: true }, h("div.row.spread.line", h("div", title, lock), end), body);
  let step;

  function showRunning(activity, chair) {
    refill(lock, lockWords(activity, chair));
    refill(title, titleOf(activity));
    refill(body, [activity.id, activity.step], () => (step = makers[activity.step]()).element);
    step.update(activity.detail);
  }

  function showOutcome(activity) {
    const close = button("", "Close", () => (dismissed = activity.id));
    return h("div.card", verdict(withoutCommands(activity.outcome), offers(activity), close));
  }

  return {
    element: h("div.stack", outcome, running, idle),
    update({ activity, chair }) {
      const ours = activity && homesOf(activity).includes(home) ? activity : null;
      const [isRunning, wasRunning] = [Boolean(ours?.running), !running.hidden];
      const finished = ours?.outcome && ours.id !== dismissed ? ours : null;
      [running.hidden, idle.hidden, outcome.hidden] = [!isRunning, isRunning, !finished];
      if (isRunning) showRunning(ours, chair);
      refill(outcome, finished?.id, () => finished && showOutcome(finished));
      if (isRunning === wasRunning) return;
      (isRunning ? title : document.querySelector("h1")).focus({ preventScroll: true });
      document.querySelector("main").scrollTop = 0;
      if (!isRunning) ended();
    },
  };
}
