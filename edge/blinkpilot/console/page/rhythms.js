// The raw signal and its five rhythms, each switchable, for one channel of the user's choice.

import { choices, field, h, refill, select } from "./dom.js";
import { rhythmFigure } from "./plot.js";
import { RHYTHMS, capital } from "./words.js";

/** Gives `figures` and `switches` to place, `query()` for what to ask the console for, and `draw` for its answer. */
export function rhythmPlots(ticked, changed, signal) {
  const names = Object.keys(RHYTHMS);
  const figures = Object.fromEntries(names.map((name) => [name, rhythmFigure(name)]));
  const boxes = choices(
    "Show",
    names.map((name) => [name, capital(name)]),
    ticked,
  );
  const picker = h("div", { hidden: true });
  let latest;

  function draw(view) {
    latest = view;
    picker.hidden = view.channels.length < 2;
    refill(picker, view.channels, () =>
      field(
        "Sensor",
        select(
          view.channels.map((name, at) => [String(at), name]),
          String(view.channel),
        ),
      ),
    );
    for (const name of names) {
      figures[name].hidden = !view.signals[name] || !boxes.chosen().includes(name);
      if (!figures[name].hidden) figures[name].draw(view);
    }
  }

  addEventListener("resize", () => latest && draw(latest), { signal });
  for (const name of names) figures[name].hidden = true;
  return {
    figures: h("div.stack", Object.values(figures)),
    switches: h("div.stack", { onchange: changed }, boxes, picker),
    query: () => new URLSearchParams({ signals: boxes.chosen(), channel: picker.querySelector("select")?.value ?? "" }),
    draw,
  };
}
