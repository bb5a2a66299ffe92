// Building the page. Strings only ever become text nodes, so no name or message can turn into markup.

const ICONS = {
  status: "M4 11 12 4l8 7v9h-5v-6H9v6H4z",
  live: "M2 13h4l3-8 5 15 3-9 1 2h4",
  record: "M12 3a9 9 0 1 0 .01 0M12 10a2 2 0 1 0 .01 0",
  label: "M3 4h9l9 9-8 8-10-9zM8 9h.01",
  models: "M12 3 3 8l9 5 9-5zM3 12.5l9 5 9-5M3 17l9 5 9-5",
  practice: "M12 3a9 9 0 1 0 .01 0M12 7l4 9-4-2-4 2z",
  game: "M9 3h6v6H9zM12 12v3M4 20h16",
  more: "M4 6h16M4 12h16M4 18h16",
  research: "M9 3h6M10 3v6l-6 11h16L14 9V3M7 15h10",
  wearer: "M2 12q10-14 20 0q-10 14-20 0M12 9.5a2.5 2.5 0 1 0 .01 0",
  setup: "M3 6l2 2 3-4M3 13l2 2 3-4M12 6h9M12 13h9M12 20h9M5 20h.01",
  settings: "M4 7h8M16 7h4M4 17h4M12 17h8M14 5a2 2 0 1 0 .01 0M10 15a2 2 0 1 0 .01 0",
  history: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 3",
  data: "M3 5h7l2 3h9v11H3z",
  device: "M2 9q10-9 20 0M6 13q6-5.5 12 0M12 17a1 1 0 1 0 .01 0",
  teach: "M12 3a9 9 0 1 0 .01 0M8 14q4 4 8 0M9 9.5h.01M15 9.5h.01",
  park: "M4 3h16v18H4zM10 17V7h3a3 3 0 0 1 0 6h-3",
  help: "M5 17h14l-2-3v-4a5 5 0 0 0-10 0v4zM10 20h4",
  back: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  lock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  unlock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 7.7-1.5",
  eye: "M2 12q10-14 20 0q-10 14-20 0M12 9.5a2.5 2.5 0 1 0 .01 0",
  forward: "M12 20V4M5 11l7-7 7 7",
  reverse: "M12 4v16M5 13l7 7 7-7",
  left: "M20 12H4M11 5l-7 7 7 7",
  right: "M4 12h16M13 5l7 7-7 7",
  "bear left": "M16 21v-7L7 5M7 12V5h7",
  "bear right": "M8 21v-7l9-9M17 12V5h-7",
  keyboard: "M2 6h20v12H2zM6 10h.01M10 10h.01M14 10h.01M18 10h.01M8 14h8",
  said: "M3 4h18v12H11l-5 4v-4H3z",
  item: "M12 3v8M7 6a8 8 0 1 0 10 0",
  good: "M4 13l5 5L20 7",
  warn: "M12 3 2 21h20zM12 10v5M12 18h.01",
  bad: "M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6M12 17h.01",
  calm: "M12 3a9 9 0 1 0 .01 0M12 11v6M12 7.5h.01",
};

/** h("p.soft.small", {role: "status"}, "text", child). Attributes named on... are listeners. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(rest));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export const fill = (element, ...children) => element.replaceChildren(...present(children));

const shown = new WeakMap();

/** Refills `element` only when `value` has changed, which keeps the focus and spares screen readers repeats. */
export function refill(element, value, build = () => value) {
  const key = JSON.stringify(value ?? null);
  if (shown.get(element) === key) return false;
  shown.set(element, key);
  const hadFocus = element.contains(document.activeElement);
  fill(element, build(value));
  if (hadFocus) document.querySelector("h1")?.focus({ preventScroll: true });
  return true;
}

export const hasIcon = (name) => Object.hasOwn(ICONS, name);

export function icon(name) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg
    .appendChild(document.createElementNS(svg.namespaceURI, "path"))
    .setAttribute("d", ICONS[hasIcon(name) ? name : "calm"]);
  return svg;
}

/** A tone is good, warn, bad or calm. Each has its own shape as well as its colour. */
export const chip = (tone, text, shape = tone) => h(`span.chip.${tone}`, icon(shape), text);

export const note = (tone, title, text, ...buttons) =>
  h(`span.note.${tone}`, icon(tone), h("span", title && h("strong", title), text), buttons);

export const card = (title, ...children) => h("section.card", h("h2", title), children);

export const field = (label, control) => h("label.field", h("span", label), control);

/** `options` are [value, text] pairs. */
export const select = (options, chosen, attributes = {}) =>
  h(
    "select",
    attributes,
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );

/** A group of tick boxes, with `.chosen()` for the values that are ticked. */
export function choices(legend, options, ticked, layout = "") {
  const boxes = options.map(([value, text]) =>
    h("label.choice", h("input", { type: "checkbox", value, checked: ticked.includes(value) }), text),
  );
  const group = h("fieldset", h("legend", legend), h(`div.choices${layout}`, boxes));
  group.chosen = () => [...group.querySelectorAll(":checked")].map((box) => box.value);
  return group;
}

/** Unlike `disabled`, this lets a button keep the keyboard's focus. */
export const enable = (button, enabled) => button.setAttribute("aria-disabled", String(!enabled));

/** While the promise that `action` gives is pending, another tap does nothing. */
export function button(selector, content, action, attributes = {}) {
  let busy = false;
  function onclick() {
    if (busy || element.getAttribute("aria-disabled") === "true") return;
    const result = action();
    busy = result instanceof Promise;
    if (busy) result.finally(() => (busy = false));
  }
  const element = h(`button${selector}`, { type: "button", onclick, ...attributes }, content);
  return element;
}
