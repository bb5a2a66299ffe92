// The first run, from nothing to driving, a step at a time. Each step can be opened again, and two make the daily check.

import { activityPanel } from "../activity.js";
import { attendanceNote } from "../attending.js";
import { calibrationCard, useButton } from "../calibration.js";
import { h, refill } from "../dom.js";
import { fitPanel } from "../fit.js";
import { pairingPanel } from "../pairing.js";
import { entry, verdict } from "../parts.js";
import { practicePanel } from "../practising.js";
import { STEPS, doneAt, readTicks, tick } from "../steps.js";
import { stopCheck } from "../stopcheck.js";
import { day, isToday } from "../words.js";

const NAMES = Object.keys(STEPS);

const inCard = ({ element, update }) => ({ element: h("div.card", element), update });

function pairing(signal) {
  const panel = inCard(pairingPanel(signal));
  let ticked = false;
  return {
    element: panel.element,
    update(state) {
      if (state.chair?.connected && !ticked) ticked = tick("pair");
      panel.update(state);
    },
  };
}

const PANELS = {
  pair: pairing,
  fit: () => inCard(fitPanel(() => tick("fit"))),
  calibrate: () =>
    activityPanel("setup/calibrate", calibrationCard(), {
      offers: (activity) => useButton(activity, () => (location.hash = "setup/practise")),
    }),
  practise: () => practicePanel("setup/practise"),
  stop: (signal) => withEnding(stopCheck("setup/stop", signal), h("a.button", { href: "#card" }, "Print the card")),
};

/** Says so once every way of stopping has passed today. */
function withEnding(check, ...links) {
  const ending = h("div.card", { role: "status", hidden: true });
  const words = ({ menu, first }) => ({
    tone: "good",
    title: "The stop has been checked.",
    next: menu.length > 0 && `Put the wearer's screen where they can see it. To begin, they ${first.toLowerCase()}.`,
  });
  return {
    element: h("div.stack", ending, check.element),
    update(state) {
      const { chair, activity } = state;
      check.update(state);
      ending.hidden = !chair || activity?.running || !isToday(doneAt("stop", check.ticks(), chair));
      const onwards = () => h("a.button.primary", { href: "#wearer" }, "Open the wearer's screen");
      if (
        refill(ending, ending.hidden, () => !ending.hidden && verdict(words(chair), onwards(), links)) &&
        !ending.hidden
      )
        ending.scrollIntoView({ block: "nearest" });
    },
  };
}

function step(name, signal) {
  const [panel, at] = [PANELS[name](signal), NAMES.indexOf(name)];
  const next = NAMES[at + 1];
  const onwards = h("div.stack", next && h("a.button", { href: `#setup/${next}` }, `Next: ${STEPS[next].title}`));
  return {
    title: `${at + 1}. ${STEPS[name].title}`,
    under: "setup",
    element: h("div.stack", panel.element, onwards),
    update(state) {
      onwards.hidden = Boolean(state.activity?.running);
      panel.update(state);
    },
  };
}

function daily(signal) {
  const [fit, stops] = [PANELS.fit(), withEnding(stopCheck("setup/daily", signal))];
  return {
    title: "Daily check",
    under: "status",
    element: h("div.columns", fit.element, stops.element),
    update(state) {
      fit.element.hidden = Boolean(state.activity?.running);
      fit.update(state);
      stops.update(state);
    },
  };
}

function overview() {
  const list = h("ul.menu");
  let ticks;
  readTicks().then((read) => (ticks = read));
  const row = (name, at, number) => {
    const { title, shape } = STEPS[name];
    return entry(`#setup/${name}`, at ? "good" : shape, `${number}. ${title}`, at ? `Done ${day(at)}` : "Not done yet");
  };
  return {
    element: h("div.stack", h("p.soft", "Take the steps in order. You can come back to any of them."), list),
    update({ chair }) {
      const times = NAMES.map((name) => (ticks && chair ? doneAt(name, ticks, chair) : 0));
      refill(list, times, () => NAMES.map((name, index) => row(name, times[index], index + 1)));
    },
  };
}

/** For the steps in which a carer handles the headset, and so makes signals that look like blinks. */
function attended(view) {
  const lock = attendanceNote();
  return {
    ...view,
    attends: true,
    element: h("div.stack", lock.element, view.element),
    update(state) {
      lock.element.hidden = Boolean(state.activity?.running);
      lock.update(state);
      view.update(state);
    },
  };
}

export function open(name, signal) {
  if (name === "daily") return attended(daily(signal));
  if (name === "pair" || name === "fit") return attended(step(name, signal));
  return NAMES.includes(name) ? step(name, signal) : overview();
}
