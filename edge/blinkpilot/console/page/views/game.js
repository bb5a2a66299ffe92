// The box-catching game: keys label a recording, a model learns from it, and then the model steers.

import { activityPanel, startActivity } from "../activity.js";
import { button, card, enable, field, fill, h, icon, refill, select } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { table } from "../parts.js";
import { colour, surface } from "../plot.js";
import { request } from "../server.js";
import { clock, when } from "../words.js";

const KEYS = { ArrowLeft: "left", ArrowRight: "right" };
const REPEAT_MS = 400; // the console lets go of a key that it has not heard of for a second

/** Tells the console which sides are held, in order, and again and again while any is. */
function keyboard(signal) {
  const held = new Set();
  let queue = Promise.resolve();
  const send = () => {
    const keys = { left: held.has("left"), right: held.has("right") };
    queue = queue.then(() => request("PUT", "game/keys", keys, 1000)).catch(() => {});
  };
  const timer = setInterval(() => held.size && send(), REPEAT_MS);
  signal.addEventListener("abort", () => clearInterval(timer));

  function press(side, isDown) {
    if (held.has(side) === isDown) return;
    held[isDown ? "add" : "delete"](side);
    send();
  }

  for (const type of ["keydown", "keyup"]) {
    addEventListener(
      type,
      ({ key, target }) => KEYS[key] && !target.matches("select") && press(KEYS[key], type === "keydown"),
      { signal },
    );
  }
  addEventListener("blur", () => ["left", "right"].forEach((side) => press(side, false)), { signal });
  return press;
}

function sideButton(side, content, press) {
  const [down, up] = [() => press(side, true), () => press(side, false)];
  const isActivation = ({ key }) => key === " " || key === "Enter";
  return h(
    "button.game-key",
    {
      type: "button",
      "aria-keyshortcuts": side === "left" ? "ArrowLeft" : "ArrowRight",
      onpointerdown: down,
      onpointerup: up,
      onpointerleave: up,
      onpointercancel: up,
      onblur: up,
      onkeydown: (event) => isActivation(event) && down(),
      onkeyup: (event) => isActivation(event) && up(),
      oncontextmenu: (event) => event.preventDefault(),
    },
    content,
  );
}

function drawField(canvas, { bar_x, bar_width, box_x, box_y }) {
  const { pen, width, height } = surface(canvas);
  const [size, floor] = [width / 14, height - 24];
  for (const [fill, ...shape] of [
    ["warn", box_x * width - size / 2, box_y * (floor - size), size, size, 5],
    ["accent", (bar_x - bar_width / 2) * width, floor, bar_width * width, 14, 7],
  ]) {
    pen.beginPath();
    pen.roundRect(...shape);
    pen.fillStyle = colour(fill);
    pen.fill();
  }
}

function gameStep(press) {
  const canvas = h("canvas.stage.low", { role: "img", "aria-label": "A box falling towards the bar" });
  const [score, left, hint] = [h("strong", { role: "status" }), h("span.soft"), h("p.soft", { role: "status" })];
  const keys = h(
    "div.even",
    sideButton("left", [icon("left"), "Hold left"], press),
    sideButton("right", ["Hold right", icon("right")], press),
  );
  return {
    element: h("div.stack", h("p.row.spread", score, left), canvas, keys, hint),
    update(detail) {
      const offset = detail.box_x - detail.bar_x;
      const where =
        Math.abs(offset) < detail.bar_width / 2 ? "above the bar" : offset < 0 ? "to the left" : "to the right";
      drawField(canvas, detail);
      keys.hidden = detail.model_steers;
      refill(score, `Caught ${detail.caught} of ${detail.boxes}, streak ${detail.streak}`);
      refill(left, `${clock(detail.remaining_s)} to go`);
      refill(hint, `The box is ${where}.${detail.model_steers ? " Imagine pressing the key." : ""}`);
    },
  };
}

function scoreTable(scores) {
  if (!scores.length) return h("p.soft", "Rounds that a model steered will be listed here.");
  const row = (score) => [
    [when(score.played_at), h("p.soft.small", score.model)],
    `${score.caught} of ${score.boxes}`,
    score.streak,
    score.rating ? `${score.rating} of 5` : "None",
  ];
  return table(["Played", "Caught", "Streak", "Rating"], scores.toReversed().slice(0, 20).map(row));
}

function stages({ models, recipes }) {
  const length = select(
    [
      ["60", "1 minute"],
      ["180", "3 minutes"],
      ["300", "5 minutes"],
    ],
    "300",
  );
  const recipe = select(
    recipes.map((name) => [name, name]),
    "motor-game",
  );
  const model = select(
    models.map((name) => [name, name]),
    models[0],
  );
  const withModel = (kind, text) =>
    button(kind === "play" ? ".primary" : "", text, () => startActivity({ kind, model: model.value }));
  const later = [withModel("adapt", "Tune it for 30 seconds"), withModel("play", "Let the model steer")];
  later.forEach((each) => enable(each, models.length));
  return [
    card(
      "1. Teach",
      h(
        "p.soft",
        "Hold left or right to move the bar under the box. A model learns the wearer's signal for each hand.",
      ),
      h("div.even", field("Length", length), field("Recipe", recipe)),
      button(".primary", "Start teaching", () =>
        startActivity({ kind: "teach", seconds: Number(length.value), recipe: recipe.value }),
      ),
    ),
    card(
      "2. Play",
      h(
        "p.soft",
        models.length
          ? "Tune the model to today's signal, then let it steer for 30 seconds. It moves only the bar."
          : "Teach a model first.",
      ),
      models.length > 0 && field("Model", model),
      later,
    ),
  ];
}

export function open(_, signal) {
  const press = keyboard(signal);
  const [forms, scores] = [h("div.stack"), h("div")];

  async function refresh() {
    const answer = await attempt(() => request("GET", "game"));
    if (!answer) return;
    fill(forms, stages(answer));
    fill(scores, scoreTable(answer.scores));
  }

  async function rate(round, rating) {
    if (await attempt(() => request("PUT", `game/${round}/rating`, { rating })))
      notify("good", `Rated ${rating} of 5.`);
    refresh();
  }

  const ratings = (round) =>
    h(
      "fieldset",
      h("legend", "How much control did the wearer feel, from 1 (none) to 5 (full)?"),
      h(
        "div.even",
        [1, 2, 3, 4, 5].map((rating) =>
          button("", rating, () => rate(round, rating), { "aria-label": `Rate ${rating} of 5` }),
        ),
      ),
    );
  refresh();
  return activityPanel("game", h("div.columns", forms, card("Scores", scores)), {
    steps: { game: () => gameStep(press) },
    offers: ({ outcome }) => outcome.round != null && ratings(outcome.round),
    ended: refresh,
  });
}
