// Practice: the real gesture logic steers a chair on the screen, or picks from the menu, and it ends with a score.

import { activityPanel, startActivity } from "./activity.js";
import { button, card, fill, h, refill } from "./dom.js";
import { emblem, instruction, remark } from "./instruction.js";
import { table } from "./parts.js";
import { colour, surface } from "./plot.js";
import { request } from "./server.js";
import { clock, labelWords, when } from "./words.js";

const SCORES_SHOWN = 14;

function drawRoom(canvas, { room_m, chair, target, trail }) {
  const { pen, width, height } = surface(canvas);
  const scale = Math.min(width / room_m[0], height / room_m[1]);
  pen.translate((width - scale * room_m[0]) / 2, (height + scale * room_m[1]) / 2);
  pen.scale(scale, -scale); // metres from here on, with y upwards
  const paint = (fill, shape) => {
    pen.beginPath();
    shape();
    pen.fillStyle = colour(fill);
    pen.fill();
  };
  paint("accent-wash", () => pen.roundRect(0, 0, ...room_m, 0.1));
  [
    ["warn", 0.42],
    ["warn-wash", 0.36],
    ["warn", 0.12],
  ].forEach(([fill, radius]) => paint(fill, () => pen.arc(...target, radius, 0, 7)));
  for (const point of trail) paint("edge", () => pen.arc(...point, 0.025, 0, 7));
  pen.translate(chair.x_m, chair.y_m);
  pen.rotate(chair.heading_rad);
  paint("ink", () => [-0.34, 0.24].forEach((y) => pen.roundRect(-0.32, y, 0.5, 0.1, 0.05)));
  paint("accent", () => pen.roundRect(-0.3, -0.21, 0.64, 0.42, [0.06, 0.18, 0.18, 0.06]));
  paint("card", () =>
    [
      [0.24, 0],
      [-0.02, 0.12],
      [-0.02, -0.12],
    ].forEach((corner) => pen.lineTo(...corner)),
  );
}

function practiceStep() {
  const cue = h("div.cue.short", { role: "status", "aria-live": "assertive" });
  const room = h("canvas.stage", { role: "img" });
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
      room.hidden = !detail.room_m;
      if (room.hidden) return;
      room.ariaLabel = `The practice room. The target is ${detail.bearing}.`;
      drawRoom(room, detail);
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
