// The STOP button. It says that the chair has stopped only once the chair itself has said so.

import { fill, note } from "./dom.js";
import { request } from "./server.js";

const CONFIRM_WITHIN_MS = 2000;
const SHOW_MS = 8000;
const result = document.querySelector("#stop-result");
let presses = 0;
let [confirmed, failed] = [false, false];

async function stop() {
  const press = ++presses; // every press is sent, but only the latest is reported
  confirmed = failed = false;
  fill(result, note("warn", "Stopping…"));
  const answer = await request("POST", "stop", undefined, CONFIRM_WITHIN_MS).catch(() => null);
  if (press !== presses) return;
  if (!answer?.confirmed) {
    failed = true;
    fill(result, note("bad", "Stop NOT confirmed.", " Use the stop switch now."));
    return;
  }
  fill(
    result,
    answer.dry_run
      ? note("good", "Stopped.", " This is a dry run, so nothing real was told.")
      : note("good", "Stopped.", " Blinkpilot confirmed that it is locked."),
  );
  confirmed = true;
  dispatchEvent(new Event("stopped"));
  setTimeout(() => press === presses && fill(result), SHOW_MS);
}

export function connectStop() {
  const button = document.querySelector("#stop");
  // On touching, not on letting go: a finger that lingers or slides never makes a click.
  button.addEventListener("pointerdown", stop);
  button.addEventListener("click", stop);
  addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop());
}

let [wasLocked, wasLost] = [false, false];

/** Takes "Stopped" down when it may no longer be true, and "NOT confirmed" when it is back, and locked. */
export function reviseStop(chair) {
  const locked = chair?.state === "locked";
  if (confirmed && wasLocked && !locked) fill(result);
  if (failed && wasLost && locked) fill(result);
  [wasLocked, wasLost] = [locked, !chair];
}
