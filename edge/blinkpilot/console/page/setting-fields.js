// The controls of the settings view. Each shows `value`, and calls `set` with a new one.

import { button, enable, field, fill, h, select } from "./dom.js";
import { gestureWords, settingWords } from "./setting-words.js";
import { capital } from "./words.js";

const ARMINGS = ["blink3 blink2 blink2", "blink2 blink2 blink2", "blink3 blink3", "blink3 blink2 blink2 blink2"];
const MOST_PHRASES = 12;

/** Buttons and not a slider, which a thumb would move while scrolling. */
export function stepper(key, value, [least, most], set) {
  const { title, about, text, step } = settingWords(key);
  const lowest = key.endsWith("_speed") ? Math.min(step, value) : least;
  const shown = h("output");
  const less = button("", "−", () => move(Math.ceil(value / step - 1.01)), { "aria-label": `Less: ${title}` });
  const more = button("", "+", () => move(Math.floor(value / step + 1.01)), { "aria-label": `More: ${title}` });
  function show() {
    fill(shown, text(value));
    enable(less, value > lowest);
    enable(more, value < most);
  }
  function move(steps) {
    value = Math.min(Math.max(Number((steps * step).toFixed(2)), lowest), most);
    set(value);
    show();
  }
  show();
  const remark = [about, key !== "sensitivity" && `At most ${text(most)}.`].filter(Boolean).join(" ");
  return h(
    "div.row.line",
    { role: "group", "aria-label": title },
    h("span.name", h("strong", title), h("span.soft.small", remark)),
    less,
    shown,
    more,
  );
}

const tick = (text, checked, set) =>
  h("label.choice", h("input", { type: "checkbox", checked, onchange: ({ target }) => set(target.checked) }), text);

export const toggle = (key, value, set) => tick(settingWords(key).title, value, set);

export function arming(value, set) {
  const ways = [...new Set([...ARMINGS, value.join(" ")])];
  const options = ways.map((way) => [way, capital(settingWords("arm").text(way.split(" ")))]);
  const onchange = ({ target }) => set(target.value.split(" "));
  return field(settingWords("arm").title, select(options, value.join(" "), { onchange }));
}

export function going(value, set) {
  const options = ["blink3", "blink2"].map((name) => [name, capital(gestureWords(name))]);
  return field(settingWords("go").title, select(options, value, { onchange: ({ target }) => set(target.value) }));
}

export function menu(value, possible, set) {
  const order = [...new Set([...value, ...possible])];
  const ticked = new Set(value);
  const list = h("ul.stack");
  const report = () => set(order.filter((item) => ticked.has(item)));
  function choose(item, on) {
    on ? ticked.add(item) : ticked.delete(item);
    report();
  }
  function raise(place) {
    order.splice(place - 1, 2, order[place], order[place - 1]);
    report();
    show();
    list.children[place - 1].querySelector(place > 1 ? "button" : "input").focus();
  }
  const row = (item, place) =>
    h(
      "li.row.line",
      h("span.name", tick(capital(item), ticked.has(item), (on) => choose(item, on))),
      place > 0 && button("", "Earlier", () => raise(place), { "aria-label": `Earlier: ${item}` }),
    );
  const show = () => fill(list, order.map(row));
  show();
  return [h("p.soft.small", "The ticked items are offered in this order, before any phrases and the call for help."), list];
}

export function phrases(value, set) {
  const list = h("div.stack");
  const report = () => set([...list.querySelectorAll("input")].map((box) => box.value.trim()).filter(Boolean));
  function add(text) {
    const box = h("input", { type: "text", value: text, maxlength: 100, "aria-label": "Phrase", oninput: report });
    const row = h("div.row.line", box, button("", "Remove", remove));
    function remove() {
      row.remove();
      revise();
      report();
      adder.focus();
    }
    list.append(row);
    revise();
    return box;
  }
  const adder = button("", "Add a phrase", () => add("").focus());
  const revise = () => enable(adder, list.children.length < MOST_PHRASES);
  value.forEach(add);
  return [h("p.soft.small", "Each phrase is offered in the menu. With “Speak aloud” ticked, it is said when the wearer chooses it."), list, adder];
}
