// What the wearer should do now, for the real chair or the practice one.

import { h, hasIcon, icon } from "./dom.js";
import { capital, stateWords } from "./words.js";

const PURPOSES = {
  arm: "to arm",
  go: "to confirm",
  check: "to keep going",
  call: "to call for help",
  leave: "to leave the keyboard",
};

export const quiet = (shape, large, small) => ({ look: "quiet", shape, large, small });

/** Gives {look, shape or blinks, large, small}. The look is prompt, offer, moving or quiet. */
export function instruction(chair) {
  const { state, ready, prompt, purpose, offer, command, first, go, menu, parked } = chair;
  if (prompt) {
    const blinks = Number(/^blink(\d)$/.exec(chair.gesture_wanted)?.[1] ?? 0);
    const small = `${PURPOSES[purpose] ?? ""}${chair.chosen ? `: ${chair.chosen}` : ""}`;
    return { look: "prompt", shape: "eye", blinks, large: prompt, small };
  }
  if (state === "moving") {
    const { shape, title } = stateWords({ state, command });
    return { look: "moving", shape, large: title, small: "Blink twice to stop" };
  }
  if (offer)
    return { look: "offer", shape: hasIcon(offer) ? offer : "item", large: capital(offer), small: `${go} to choose` };
  if (chair.said) return quiet("said", chair.said, "");
  if (state === "keyboard") return quiet("keyboard", "Keyboard", "Blink four times to leave");
  if (state === "arming") return quiet("eye", "Keep still", "Wait for the prompt");
  if (state === "armed") return quiet("unlock", "Keep still", "The menu is coming");
  if (parked) return quiet("park", "Parked", ready && chair.calls ? `${first} for help` : "A carer can release it");
  if (chair.attended) return quiet("lock", "Locked", ready && chair.calls ? `${first} for help` : "A carer is busy with it");
  if (!ready) return quiet("warn", "Not ready", "Waiting for a good signal");
  return menu.length
    ? quiet("lock", "Locked", `${first} to begin`)
    : quiet("good", "Ready", chair.calls ? `${first} for help` : "");
}

/** One dot for each blink that is asked for, or else the instruction's icon. */
export const emblem = ({ blinks, shape }) =>
  h("span.emblem", blinks ? Array.from({ length: blinks }, () => h("span.dot")) : icon(shape));

/** Why the last try was not taken, or why it stopped. Otherwise nothing. */
export function remark({ refused, stopped }) {
  if (refused) return `Not taken: ${refused.reason}. ${refused.advice}`;
  return stopped && `Stopped: ${stopped}.`;
}
