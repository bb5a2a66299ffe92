// Trying each way of stopping, with everything at rest.

import { activityPanel, startActivity } from "./activity.js";
import { button, card, chip, h, note, refill } from "./dom.js";
import { readTicks, stopsOf, tick } from "./steps.js";
import { day, isToday } from "./words.js";

const tickChip = (at) => (at ? chip(isToday(at) ? "good" : "calm", `Passed ${day(at)}`) : chip("warn", "Not checked"));

function trialStep() {
  const cue = h("div.cue", { role: "status", "aria-live": "assertive" });
  return {
    element: cue,
    update(detail) {
      cue.dataset.look = detail.fresh ? "prompt" : "quiet";
      refill(cue, detail, () => [h("p", `Try ${detail.number} of ${detail.count}`), h("p.big", detail.instruction)]);
    },
  };
}

/** `home` is the address of the view that it stands in. */
export function stopCheck(home, signal) {
  let [ticks, wasOpen] = [{}, null];
  const take = (fresh) => (ticks = fresh ?? ticks);
  const refresh = () => readTicks().then(take);
  const switchWords = h("p", { role: "status" });
  const parts = {
    "stop-blinks": [
      "The wearer's blinks",
      h("p", "Nothing moves. The wearer is asked to blink twice, and to shut their eyes, as they would to stop."),
      button(".primary", "Try the blinks", () => startActivity({ kind: "stops" })),
    ],
    "stop-switch": ["The stop switch", switchWords],
    "stop-button": ["STOP on this page", h("p", "Tap the red STOP button.")],
  };
  const cards = Object.entries(parts).map(([name, [title, ...content]]) => {
    const state = h("div", { role: "status" });
    return { name, state, element: card(title, state, content) };
  });
  const noSwitch = note("warn", "No stop switch is set up.", " Ask whoever installed Blinkpilot to fit one.");
  const panel = activityPanel(home, h("div.stack", noSwitch, ...cards.map(({ element }) => element)), {
    steps: { trial: trialStep },
    ended: refresh,
  });

  /** A broken wire also reads as open, so the switch must be seen to go from closed to open. */
  function followSwitch(isOpen) {
    if (isOpen && wasOpen === false) tick("stop-switch").then(take);
    wasOpen = isOpen;
    refill(switchWords, isOpen ? "It is pressed. Now release it." : "Press the stop switch, and then release it.");
  }

  addEventListener("stopped", () => tick("stop-button").then(take), { signal });
  refresh();
  return {
    element: panel.element,
    ticks: () => ticks,
    update(state) {
      const { chair } = state;
      noSwitch.hidden = !chair?.drives || chair.has_stop_switch || chair.dry_run;
      for (const { name, state, element } of cards) {
        element.hidden = !chair || !stopsOf(chair).includes(name);
        refill(state, [ticks[name]], () => tickChip(ticks[name]));
      }
      followSwitch(chair?.stop_switch);
      panel.update(state);
    },
  };
}
