// Practice, with the two settings worth tuning during it.

import { h, refill } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { folded } from "../parts.js";
import { practicePanel } from "../practising.js";
import { request } from "../server.js";
import { percent } from "../words.js";

/** A slider for one setting, with `.follow(chair)`. */
function setting(key, title, help, step, words) {
  const value = h("span");
  const showValue = () => refill(value, (slider.ariaValueText = words(Number(slider.value))));
  let [editing, timer] = [false];

  async function save() {
    const answer = await attempt(() => request("PATCH", "settings", { [key]: Number(slider.value) }));
    if (answer) notify("good", `${title} is now ${words(answer[key])}, outside practice too.`);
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
  const panel = practicePanel("practice");
  const tuning = folded("Make it easier or quicker", settings, h("p.soft.small", "These apply outside practice too."));
  return {
    element: h("div.columns.major", panel.element, h("div.card", tuning)),
    update(state) {
      panel.update(state);
      for (const slider of settings) slider.follow(state.chair);
    },
  };
}
