// The signal as it arrives, with the gestures that the chair recognised in it.

import { contactRow } from "../contact.js";
import { h, refill } from "../dom.js";
import { rhythmPlots } from "../rhythms.js";
import { request } from "../server.js";
import { RHYTHMS, labelWords } from "../words.js";

const FRAME_MS = 120;

export function open(_, signal) {
  const plots = rhythmPlots(Object.keys(RHYTHMS), () => {}, signal);
  const [contact, heard] = [contactRow(), h("p.soft", { role: "status" })];
  const waiting = h("p.soft", "Waiting for the headset's signal…");

  // Each frame is asked for only after the last has come, so a slow phone gets fewer frames and never old ones.
  async function nextFrame() {
    const view = document.hidden
      ? null
      : await request("GET", `signal?${plots.query()}`, undefined, 3000).catch(() => null);
    if (signal.aborted) return;
    waiting.hidden = Boolean(view);
    plots.figures.hidden = !view;
    if (view) plots.draw({ ...view, ends: [`${view.seconds} s ago`, "now"] });
    setTimeout(nextFrame, view ? FRAME_MS : 500);
  }

  nextFrame();
  return {
    element: h(
      "div.stack",
      h("div.row.spread", contact, heard),
      h("div.card", plots.switches),
      h("div.card", waiting, plots.figures),
    ),
    update({ chair }) {
      contact.update(chair);
      refill(heard, chair?.gesture ? `Last seen: ${labelWords(chair.gesture)}` : "No gesture seen yet");
    },
  };
}
