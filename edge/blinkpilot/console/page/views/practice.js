// Steering a chair on the screen with the real gesture logic, and the two settings worth tuning while doing so.

import { activityPanel, startActivity } from "../activity.js";
import { button, card, h, icon, refill } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { colour, surface } from "../plot.js";
import { request } from "../server.js";
import { capital, count, labelWords, percent, stateWords } from "../words.js";

/** [the large words, the small ones] */
function instruction({ state, ready, prompt, offer, command, first, go }) {
  if (!ready) return ["Waiting for a good signal", "Check that the headset touches the skin."];
  if (state === "locked") return [first, "to start unlocking the practice chair"];
  if (state === "arming") return prompt ? [`${prompt} now`, "Unlocking"] : ["Keep still", "and wait for the beep"];
  if (state === "moving") return [stateWords({ state, command }).title, "Blink twice to stop"];
  return offer ? [[icon(offer), capital(offer)], `${go} to choose this`] : ["Keep still", "The choices are coming"];
}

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
  const [seen, score] = [h("span"), h("span", { role: "status" })];
  return {
    element: h("div.stack", cue, room, h("p.row.spread.soft", seen, score)),
    update(detail) {
      const { state, ready, prompt, offer, command } = detail;
      cue.classList.toggle("now", Boolean(prompt || offer));
      refill(cue, [state, ready, prompt, offer, command], () => {
        const [large, small] = instruction(detail);
        return [h("p.big.row.centred", large), h("p.soft", small)];
      });
      room.ariaLabel = `The practice room. The target is ${detail.bearing}.`;
      drawRoom(room, detail);
      refill(seen, detail.gesture ? `Last seen: ${labelWords(detail.gesture)}` : "No gesture seen yet");
      refill(score, `${count(detail.reached, "target")} reached`);
    },
  };
}

/** A slider for one setting, with `.follow(chair)`. */
function setting(key, title, help, step, words) {
  const value = h("span");
  const showValue = () => refill(value, (slider.ariaValueText = words(Number(slider.value))));
  let [editing, timer] = [false];

  async function save() {
    const answer = await attempt(() => request("PATCH", "settings", { [key]: Number(slider.value) }));
    if (answer) notify("good", `${title} is now ${words(answer[key])}, for the real chair too.`);
    timer = setTimeout(() => (editing = false), 500);
  }

  function changed(event) {
    editing = true;
    showValue();
    clearTimeout(timer);
    if (event.type === "change") timer = setTimeout(save, 400); // a held arrow key makes one change, not twenty
  }

  const slider = h("input", { type: "range", step, id: key, oninput: changed, onchange: changed });
  const element = h(
    "div",
    h("p.row.spread", h("label", { for: key }, h("strong", title)), value),
    slider,
    h("p.soft.small", help),
  );
  element.follow = (chair) => {
    if (!chair || editing) return;
    [slider.min, slider.max] = chair.bounds[key];
    slider.value = chair[key];
    showValue();
  };
  return element;
}

export function open() {
  const settings = [
    setting(
      "sensitivity",
      "Sensitivity",
      "Higher misses fewer blinks, but takes more ordinary blinking for a command.",
      0.05,
      percent,
    ),
    setting(
      "scan_s",
      "Time for each choice",
      "Longer is easier. Shorter gets going sooner.",
      0.1,
      (s) => `${s.toFixed(1)} seconds`,
    ),
  ];
  const idle = card(
    "Drive on the screen",
    h("p.soft", "The wearer steers a picture of the chair to a target, with the same blinks as for the real one."),
    h("p.soft", "The real chair stays locked until practice ends."),
    button(".primary", "Start practice", () => startActivity({ kind: "practice" })),
  );
  const panel = activityPanel("practice", idle, { steps: { practice: practiceStep } });
  return {
    element: h(
      "div.columns.major",
      panel.element,
      card("Settings", settings, h("p.soft.small", "These apply to the real chair too.")),
    ),
    update(state) {
      panel.update(state);
      for (const slider of settings) slider.follow(state.chair);
    },
  };
}
