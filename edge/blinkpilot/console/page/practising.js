// Practice: the real gesture logic steers a chair on the screen, or picks from the menu, and it ends with a score.

import { activityPanel, startActivity } from "./activity.js";
import { button, card, fill, h, refill } from "./dom.js";
import { emblem, instruction, remark } from "./instruction.js";
import { table } from "./parts.js";
import { roomPicture } from "./room.js";
import { request } from "./server.js";
import { clock, labelWords, when } from "./words.js";

const SCORES_SHOWN = 14;

function practiceStep() {
  const cue = h("div.cue.short", { role: "status", "aria-live": "assertive" });
  const room = roomPicture();
  const [heard, task] = [h("p.two-lines", { role: "status" }), h("strong", { role: "status" })];
  return {
    element: h("div.stack", cue, heard, room, h("p", task)),
    update(detail) {
      const words = instruction(detail);
      cue.dataset.look = words.look;
      refill(cue, words, () => [h("p.big.row.centred", emblem(words), words.large), h("p", words.small)]);
      const seen = detail.gesture ? `Last seen: ${labelWords(detail.gesture)}` : "No gesture seen yet";
      refill(heard, remark(detail) || seen);
      refill(task, detail.task);
      room.update(detail);
    },
  };
}

function scoreTable(scores) {
  if (!scores.length) return h("p.soft", "Each practice leaves its score here.");
  const row = ({ ended_at, points, reached, seconds }) => [when(ended_at), points, `${reached} in ${clock(seconds)}`];
  return [
    table(["When", "Score", "Targets"], scores.toReversed().slice(0, SCORES_SHOWN).map(row)),
    h("p.soft.small", "The score is how many of 100 tries were understood."),
  ];
}

/** `home` is the address of the view that it stands in. */
export function practicePanel(home) {
  const scores = h("div.stack");
  const refresh = () =>
    request("GET", "practice").then(
      (answer) => fill(scores, scoreTable(answer.scores)),
      () => {},
    );
  const start = card(
    "Try it on the screen",
    h("p", "The wearer arms it and reaches five targets, with the same blinks as for the real thing."),
    h("p.soft", "Nothing real moves or switches until practice ends."),
    button(".primary", "Start practice", () => startActivity({ kind: "practice" })),
  );
  refresh();
  return activityPanel(home, h("div.stack", start, card("Scores", scores)), {
    steps: { practice: practiceStep },
    ended: refresh,
  });
}
