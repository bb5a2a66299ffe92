// The card that gets a phone to the console, anywhere. It prints alone, on one page.

import { button, fill, h, note } from "../dom.js";
import { request } from "../server.js";

const step = (code, title, ...lines) =>
  h("li", h("img", { src: `/api/card/${code}`, alt: `QR code: ${title}` }), h("div", h("h3", title), lines));

const line = (name, value) => h("p", `${name}: `, h("code", value));

function printed({ hotspot, console: away, home }) {
  return [
    h("h2", "Blinkpilot: point the phone's camera at each code"),
    h(
      "ul",
      step(
        "wifi",
        "1. Join its Wi-Fi",
        line("Name", hotspot.name),
        line("Password", hotspot.password),
        h("p", "If the phone warns that there is no internet, choose to stay connected."),
      ),
      step(
        "console",
        "2. Open the console",
        h("p", h("code", away)),
        h("p", "If it does not open, turn mobile data off."),
      ),
      step(
        "home",
        "At home, this code alone",
        h("p", h("code", home)),
        h("p", "On a network that it has joined, it has no Wi-Fi of its own."),
      ),
    ),
    h("p", "Whoever has this card can stop it, change its settings and read its history. Keep it with the carer."),
  ];
}

export function open() {
  const sheet = h("section.card.sheet");
  const print = button(".primary", "Print", () => window.print(), { hidden: true });
  request("GET", "card").then(
    (card) => {
      fill(sheet, printed(card));
      print.hidden = false;
    },
    (error) => fill(sheet, note("calm", "There is no card.", ` ${error.message}`)),
  );
  return {
    element: h("div.stack", h("link", { rel: "stylesheet", href: "/page/card.css" }), print, sheet),
    update() {},
  };
}
