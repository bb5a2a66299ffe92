// A call for help, or a guard's alarm: above every view, with a siren, until a carer answers it.

import { button, h, icon, refill } from "./dom.js";
import { attempt } from "./notices.js";
import { request } from "./server.js";
import { beep } from "./sound.js";
import { ago } from "./words.js";

const SIREN_HZ = [988, 740];
const NOTE_MS = 600;
const ANSWER_MS = 5000;
const age = h("span", { "aria-hidden": "true" }); // a screen reader would repeat the whole alert each minute
let siren;

function startSiren() {
  let notes = 0;
  return setInterval(() => {
    beep(SIREN_HZ[notes++ % 2], 0.4);
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(300);
  }, NOTE_MS);
}

const alertOf = ({ alarm }) => [
  h("p.big.row.centred.line", icon("help"), alarm ? "Check on the wearer" : "The wearer needs help"),
  h("p", alarm && `Alarm: ${alarm}. `, age),
  button("", "I am on my way", () => attempt(() => request("DELETE", "call", undefined, ANSWER_MS))),
];

export function reviseCall(call) {
  refill(age, call && `${call.alarm ? "Sounded" : "Called"} ${ago(call.age_s)}.`);
  if (!refill(document.querySelector("#call"), call && [call.alarm], () => call && alertOf(call))) return;
  clearInterval(siren);
  if (call) siren = startSiren();
}
