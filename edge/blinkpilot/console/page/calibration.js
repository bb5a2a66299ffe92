// Calibrating, and putting a model to use.

import { startActivity } from "./activity.js";
import { button, card, field, h, select } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { request } from "./server.js";
import { tick } from "./steps.js";

/** `recordings` are the names of those that it may learn from instead of a new one. */
export function calibrationCard(recordings = []) {
  const from = select([["", "A new recording"], ...recordings.map((name) => [name, name])], "");
  return card(
    "Learn the wearer's blinks",
    h("p", "It takes about three minutes. At each beep, the wearer does what the screen says."),
    h("p.soft", "Put the screen where they can see it. Nothing changes until you choose to use the result."),
    recordings.length > 0 && field("Learn from", from),
    button(".primary", "Calibrate", () => startActivity({ kind: "calibrate", recording: from.value || null })),
  );
}

/** Sends a request that changes the model, and says how it went. Gives whether it did. */
export async function changeModel(method, path, body) {
  notify("calm", "Locking, and changing the model…");
  const answer = await attempt(() => request(method, path, body));
  if (answer) notify("good", `Now in use: ${answer.title}. Try it in Practice first.`);
  return Boolean(answer);
}

/** The button under a result, if its model may be used. */
export function useButton({ kind, outcome }, used) {
  async function use() {
    if (!(await changeModel("PUT", "model", { name: outcome.model }))) return;
    if (kind === "calibrate") await tick("calibrate");
    used();
  }
  return outcome.usable && button(".primary", kind === "calibrate" ? "Use this calibration" : "Use this model", use);
}
