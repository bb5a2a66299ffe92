// Parts that several views share.

import { button, fill, h, icon, note } from "./dom.js";
import { VIEWS, namesUnder } from "./views.js";

/** Shut until it is asked for. */
export const folded = (summary, ...children) => h("details", h("summary", summary), h("div.stack", children));

/** `pairs` are [name, value]. */
export const facts = (pairs) =>
  h(
    "dl.list",
    pairs.map(([name, value]) => h("div.row.spread", h("dt", name), h("dd", value))),
  );

export function table(headings, rows) {
  const line = (tag, cells, attributes = {}) =>
    h(
      "tr",
      cells.map((cell) => h(tag, attributes, cell)),
    );
  return h(
    "table",
    h("thead", line("th", headings, { scope: "col" })),
    h(
      "tbody",
      rows.map((cells) => line("td", cells)),
    ),
  );
}

/** A result: the plain verdict, what to do next, the buttons for that, and last the `figures`, folded away. */
export function verdict({ tone, title, message, next, figures = [] }, ...buttons) {
  const line = (figure) => (Array.isArray(figure) ? facts([figure]) : h("p.soft.small", figure));
  return h(
    "div.stack",
    note(tone, title, message && ` ${message}`),
    next && h("p", h("strong", "What to do: "), next),
    buttons.flat().some(Boolean) && h("div.row", buttons),
    figures.length > 0 && folded("Details", figures.map(line)),
  );
}

/** A button that asks first, in its own place on the page: a dialog would cover STOP. */
export function confirming(text, question, action, attributes = {}) {
  const place = h("div.confirming");
  const show = (content, focused) => {
    fill(place, content);
    focused.focus();
  };
  const close = () => show(opener, opener);
  const cancel = button("", "Cancel", close);
  const yes = button(".danger", `Yes, ${text.charAt(0).toLowerCase()}${text.slice(1)}`, () => {
    close();
    action();
  });
  const asking = h("div.stack", note("warn", "", question), h("div.row", cancel, yes));
  const opener = button("", text, () => show(asking, cancel), attributes);
  fill(place, opener);
  return place;
}

/** A large link in a list of them. */
export const entry = (href, shape, title, about) =>
  h("li", h("a.entry", { href }, icon(shape), h("span", h("strong", title), h("span.soft.small", about)), icon("next")));

export const menuOf = (parent) =>
  h(
    "ul.menu",
    namesUnder(parent).map((name) => entry(`#${name}`, name, VIEWS[name].title, VIEWS[name].about)),
  );
