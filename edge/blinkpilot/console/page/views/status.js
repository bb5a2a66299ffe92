// What it is doing, what a carer should see to, how the headset is, and the last thing that went wrong.

import { noticeNote } from "../banners.js";
import { contactRow } from "../contact.js";
import { card, chip, h, icon, note, refill } from "../dom.js";
import { entry, verdict } from "../parts.js";
import { STEPS, doneAt, nextStep, readTicks } from "../steps.js";
import { ago, capital, day, isToday, stateWords, troubleWords } from "../words.js";

const LOW_BATTERY_PERCENT = 20;
const LINK = { true: () => chip("good", "Connected"), false: () => chip("warn", "Not connected") };
const RESTARTS = {
  crash: {
    tone: "warn",
    title: "It stopped unexpectedly, and started again locked.",
    next: "History says when. If it happens again, tell whoever installed Blinkpilot.",
  },
  power: {
    tone: "calm",
    title: "The power went off without a shutdown.",
    next: "Check its battery. To switch off, tap Shut down, under More and then Device.",
  },
};

const FAILURE = {
  tone: "bad",
  title: "It has lost control of a motor or a switch.",
  message: "It stays locked until that is mended.",
  next: "Check that every cable is plugged in. If this stays, call whoever installed Blinkpilot.",
};
const STOP_SWITCH = {
  reason: "The stop switch is pressed.",
  advice: "Release it. If it is released, a wire is broken: call whoever installed Blinkpilot.",
};
const LOST = "Go by what you see it doing. This page keeps trying. If this lasts, switch Blinkpilot off and on.";
const NO_HEADSET = "Switch it on, charge it and bring it closer. It reconnects by itself.";

const isBlocked = (chair) => !chair.ready && !chair.held;
const isPressing = (chair) =>
  chair.restarted === "crash" || (chair.fault && (isBlocked(chair) || chair.fault.age_s < 60));

function explanation(chair) {
  if (chair.held) return "This page is keeping it locked. For now the wearer can neither arm it nor call for help.";
  if (chair.parked)
    return `It stays locked until you release it.${chair.calls ? " The wearer can still call for help." : ""}`;
  if (chair.attended)
    return `It stays locked while it is being set up.${chair.calls ? " The wearer can still call for help." : ""}`;
  if (chair.state === "moving") return "Two blinks stop it.";
  if (chair.state === "armed") return `To take what is on offer: ${chair.go.toLowerCase()}.`;
  if (chair.state === "arming") return "The wearer keeps still, and answers each prompt.";
  if (!chair.ready) return "It cannot be armed until the headset gives a good signal, and any problem is put right.";
  if (chair.state === "keyboard") return "Blinks go to the tablet. Four in a row begin to leave.";
  if (!chair.menu.length) return "It is listening for the wearer's blinks.";
  return `${chair.drives ? "It will not move. " : ""}Only the wearer can arm it, by blinking.`;
}

function hero(chair) {
  const { tone, shape, title } = chair ? stateWords(chair) : { tone: "bad", shape: "bad", title: "State unknown" };
  return [
    h(`span.badge.${tone}`, icon(shape)),
    h("h2.big", title),
    chair?.offer && chip("calm", `On offer: ${chair.offer}`, chair.offer),
    h("p.soft", chair ? explanation(chair) : LOST),
  ];
}

/** The first run until it is finished, and from then on the daily check. */
function duty(ticks, chair) {
  const step = nextStep(ticks, chair);
  if (step)
    return [
      `#setup/${step}`,
      "setup",
      Object.keys(ticks).length === 0 ? "Start here" : "Go on setting up",
      STEPS[step].title,
    ];
  const at = Math.min(doneAt("fit", ticks, chair), doneAt("stop", ticks, chair));
  return ["#setup/daily", isToday(at) ? "good" : "setup", "Daily check", at ? `Last done ${day(at)}` : "Not done yet"];
}

function battery(percent) {
  if (percent == null) return h("span.soft", "Not reported");
  return percent < LOW_BATTERY_PERCENT
    ? chip("warn", `${Math.round(percent)} %, charge soon`)
    : `${Math.round(percent)} %`;
}

/** What lasts until a carer sees to it. */
const warnings = ({ failure, stop_switch, trouble, notices }) => [
  failure && h("div.card", verdict({ ...FAILURE, figures: [troubleWords(failure).title] })),
  stop_switch && noticeNote(STOP_SWITCH),
  trouble && noticeNote(trouble, h("a.button", { href: "#settings" }, "Settings")),
  notices.map((notice) => noticeNote(notice)),
];

function problems(chair) {
  if (!chair) return h("p.soft", "Not known.");
  const found = [chair.fault && problem(chair), chair.restarted && verdict(RESTARTS[chair.restarted])];
  return found.some(Boolean) ? found : h("p.soft", "None since it was switched on. History has earlier ones.");
}

function problem(chair) {
  const { title, advice } = troubleWords(chair.fault);
  if (!chair.connected) {
    const why = chair.fault_is_the_headsets ? { next: advice, figures: [title] } : { next: NO_HEADSET };
    return verdict({ tone: "warn", title: "The headset is not connected.", ...why }, h("a.button", { href: "#setup/pair" }, "Pair a headset"));
  }
  const message = chair.fault.age_s == null ? "Earlier." : `${capital(ago(chair.fault.age_s))}.`;
  return verdict({ tone: isBlocked(chair) ? "warn" : "calm", title, message, next: advice });
}

export function open() {
  const [top, todo, notices, fault] = [h("section.card.hero"), h("ul.menu"), h("div.stack"), h("div.stack")];
  const [link, charge, model, contact] = [h("dd"), h("dd"), h("dd"), contactRow()];
  const dryRun = note("calm", "", "This is a dry run. Nothing real is connected, and STOP reaches nothing real.");
  const fact = (name, value) => h("div.row.spread", h("dt", name), value);
  const facts = h(
    "dl.list",
    fact("Link", link),
    fact("Sensors", h("dd", contact)),
    fact("Battery", charge),
    fact("Calibration", model),
  );
  const faultCard = card("Last problem", fault);
  let ticks;
  readTicks().then((read) => (ticks = read));
  return {
    element: h("div.stack", notices, top, todo, h("div.columns", card("Headset", facts), faultCard), dryRun),
    update({ chair }) {
      refill(top, chair && [stateWords(chair), chair.offer, explanation(chair)], () => hero(chair));
      refill(todo, ticks && chair && duty(ticks, chair), (words) => words && entry(...words));
      todo.classList.toggle("first", Boolean(ticks && Object.keys(ticks).length === 0 && !chair?.failure));
      refill(notices, chair && [chair.failure?.reason, chair.stop_switch, chair.trouble?.reason, chair.notices], () => chair && warnings(chair));
      refill(link, chair?.connected, (up) => (chair ? LINK[up]() : "Not known"));
      refill(charge, chair && [chair.battery_percent], () => (chair ? battery(chair.battery_percent) : "Not known"));
      refill(model, chair?.model_title ?? "Not known");
      refill(
        fault,
        chair && [
          chair.fault?.reason,
          Math.floor(chair.fault?.age_s / 60),
          isBlocked(chair),
          chair.connected,
          chair.restarted,
        ],
        () => problems(chair),
      );
      faultCard.classList.toggle("first", Boolean(chair && isPressing(chair)));
      contact.update(chair);
      for (const part of [notices, todo]) part.hidden = !part.children.length;
      dryRun.hidden = !chair?.dry_run;
    },
  };
}
