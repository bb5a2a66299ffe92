// Keeping it locked while a carer's hands are on the headset. It lapses with their attention, and calls still work.

import { h, note, refill } from "./dom.js";
import { request } from "./server.js";

const RENEW_MS = 1500;
const UNTOUCHED_MS = 5 * 60_000;
let [touchedMs, askedMs, attending, asking] = [performance.now(), -Infinity, false, false];

for (const name of ["pointerdown", "keydown", "hashchange"]) addEventListener(name, () => (touchedMs = performance.now()));

const isForgotten = () => document.hidden || performance.now() > touchedMs + UNTOUCHED_MS;

/** Call it with every state. */
export async function attend(viewWantsIt) {
  const wanted = viewWantsIt && !isForgotten();
  if (asking || (wanted ? attending && performance.now() < askedMs + RENEW_MS : !attending)) return;
  [asking, attending, askedMs] = [true, wanted, performance.now()];
  await request(wanted ? "PUT" : "DELETE", "attendance", undefined, RENEW_MS).catch(() => null);
  asking = false;
}

function words(chair) {
  if (!chair) return null;
  const calling = chair.calls && !chair.held ? " The wearer can still call for help." : "";
  if (chair.attended || chair.parked) return ["calm", `It stays locked while this step is open.${calling}`];
  if (chair.state === "moving") return ["warn", "It is moving. Wait until it stops, or tap STOP."];
  return isForgotten() ? ["warn", "The wearer can arm it again. Touch this page to keep it locked."] : null;
}

/** Gives {element, update(state)}, which says whether it is being kept locked. */
export function attendanceNote() {
  const element = h("div", { role: "status" });
  const build = ([tone, text]) => (tone === "calm" ? h("p.soft.small.two-lines", text) : note(tone, "", text));
  return { element, update: ({ chair }) => refill(element, words(chair), (said) => (said ? build(said) : h("p.small.two-lines"))) };
}
