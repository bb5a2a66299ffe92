// What the chair is doing, how the headset is, and the last thing that went wrong.

import { contactRow } from "../contact.js";
import { card, chip, h, icon, note, refill } from "../dom.js";
import { capital, count, stateWords } from "../words.js";

const LOW_BATTERY_PERCENT = 20;
const LINK = { true: () => chip("good", "Connected"), false: () => chip("warn", "Not connected") };

const isBlocked = (chair) => !chair.ready && !chair.held;

function explanation(chair) {
  if (chair.held) return "This console is keeping it locked. Blinks cannot unlock it for now.";
  if (chair.state === "moving") return "Two blinks stop it.";
  if (chair.state === "armed") return `${chair.go} to take what is on offer.`;
  if (chair.state === "arming") return "The wearer keeps still, and answers each beep.";
  if (!chair.ready) return "It cannot be unlocked until the signal has settled, and any problem below is put right.";
  return "It will not move. Only the wearer can unlock it, by blinking.";
}

function hero(chair) {
  const { tone, shape, title } = chair ? stateWords(chair) : { tone: "bad", shape: "bad", title: "State unknown" };
  return [
    h(`span.badge.${tone}`, icon(shape)),
    h("h2.big", title),
    chair?.offer && chip("calm", `On offer: ${chair.offer}`, chair.offer),
    h("p.soft", chair ? explanation(chair) : "Go by what you see the chair doing. This page keeps trying to reach it."),
  ];
}

function battery(percent) {
  if (percent == null) return h("span.soft", "Not reported");
  return percent < LOW_BATTERY_PERCENT
    ? chip("warn", `${Math.round(percent)} %, charge soon`)
    : `${Math.round(percent)} %`;
}

function problem(chair) {
  if (!chair?.fault) return h("p.soft", chair ? "None since the chair was switched on." : "Not known.");
  const { reason, advice, age_s } = chair.fault;
  const minutes = Math.floor(age_s / 60);
  const ago = age_s == null ? "Earlier" : minutes ? `${count(minutes, "minute")} ago` : "Just now";
  return [
    note(isBlocked(chair) ? "warn" : "calm", capital(reason), ` ${ago}.`),
    advice && h("div", h("h3", "What to do"), h("p", capital(advice))),
  ];
}

export function open() {
  const [top, fault] = [h("section.card.hero"), h("div.stack")];
  const [link, charge, model, contact] = [h("dd"), h("dd"), h("dd"), contactRow()];
  const dryRun = note("calm", "", "This is a dry run. No motor is connected, and STOP reaches no real chair.");
  const fact = (name, value) => h("div.row.spread", h("dt", name), value);
  const facts = h(
    "dl.list",
    fact("Link", link),
    fact("Sensors", h("dd", contact)),
    fact("Battery", charge),
    fact("Model", model),
  );
  const faultCard = card("Last problem", fault);
  return {
    element: h("div.stack", top, h("div.columns", card("Headset", facts), faultCard), dryRun),
    update({ chair }) {
      refill(top, chair && [chair.state, chair.command, chair.offer, chair.held, chair.ready], () => hero(chair));
      refill(link, chair?.connected, (up) => (chair ? LINK[up]() : "Not known"));
      refill(charge, chair && [chair.battery_percent], () => (chair ? battery(chair.battery_percent) : "Not known"));
      refill(model, chair?.model_title ?? "Not known");
      refill(fault, chair && [chair.fault?.reason, Math.floor(chair.fault?.age_s / 60), isBlocked(chair)], () =>
        problem(chair),
      );
      faultCard.classList.toggle("first", Boolean(chair?.fault && (isBlocked(chair) || chair.fault.age_s < 60)));
      contact.update(chair);
      dryRun.hidden = !chair?.dry_run;
    },
  };
}
