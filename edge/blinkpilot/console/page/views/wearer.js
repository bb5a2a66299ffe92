// The wearer's own screen: the prompt or the offer, as large as it will go. It also shows an activity's cues.

import { h, refill } from "../dom.js";
import { emblem, instruction, quiet, remark } from "../instruction.js";
import { roomPicture } from "../room.js";
import { capital, troubleWords } from "../words.js";

const ANSWER_SHOWN_MS = 20_000;

function cueOf({ countdown_s, instruction, fresh }) {
  if (countdown_s) return quiet("eye", "Get ready", String(countdown_s));
  return { look: fresh ? "prompt" : "quiet", shape: "eye", large: instruction, small: "" };
}

function wordsFor({ chair, activity, lost }) {
  if (!chair) return quiet(lost ? "bad" : "calm", lost ? "No connection" : "Connecting", lost && "Go by the tones");
  if (activity?.running) {
    if (activity.step === "practice") return instruction(activity.detail);
    return activity.detail.instruction ? cueOf(activity.detail) : quiet("lock", "Rest", "It is locked for now");
  }
  if (chair.prompt || chair.ready) return instruction(chair);
  if (!chair.connected) return quiet("warn", "No headset", "Is it switched on?");
  if (chair.held) return quiet("lock", "Locked", "Wait a moment");
  if (chair.stop_switch) return quiet("bad", "Stop switch", chair.calls ? `${chair.first} for help` : "");
  if (chair.failure || chair.trouble) return quiet("bad", "Out of order", chair.calls ? `${chair.first} for help` : "");
  return chair.fault ? quiet("warn", "Not ready", troubleWords(chair.fault).title) : instruction(chair);
}

/** Smaller for a long phrase, so that it fits without a word being broken. */
function largeWords(text) {
  const element = h("p.large", text);
  element.style.setProperty("--word", Math.max(5, ...text.split(" ").map((word) => word.length)));
  element.style.setProperty("--side", Math.sqrt(Math.max(9, text.length)));
  return element;
}

/** Gives a function of the state, which says for a while that a call was answered. */
function followCall() {
  let [wasCalling, answeredMs] = [false, -Infinity];
  return ({ call, lost }) => {
    if (wasCalling && !call) answeredMs = performance.now();
    wasCalling = Boolean(call) && lost !== "console"; // a power cut ends the call, and is no answer
    return !call && performance.now() < answeredMs + ANSWER_SHOWN_MS && "A carer is on the way.";
  };
}

export function open() {
  const screen = h("div.screen", { role: "status", "aria-live": "assertive" });
  const [menu, aside] = [h("ul.row.centred.items", { "aria-label": "Menu" }), h("p.aside", { role: "status" })];
  const [room, callNews] = [roomPicture(), followCall()];
  return {
    under: "status",
    element: h("div.wearer", screen, room, h("div.below", menu, aside)),
    update(state) {
      const words = wordsFor(state);
      const isPractice = state.activity?.running && state.activity.step === "practice";
      const chair = isPractice ? state.activity.detail : state.chair;
      room.update(chair);
      screen.dataset.look = words.look;
      refill(screen, words, () => [emblem(words), h("div.words", largeWords(words.large), h("p", words.small))]);
      const items = chair?.state === "armed" ? chair.menu : [];
      refill(menu, [items, chair?.offer], () =>
        items.map((item) => h("li", { "aria-current": item === chair.offer && "true" }, capital(item))),
      );
      const news = callNews(state) || (chair && remark(chair)) || chair?.task || "";
      refill(aside, isPractice ? `Practice. ${news}` : news);
    },
  };
}
