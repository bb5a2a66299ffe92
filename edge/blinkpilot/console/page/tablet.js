// Pairing a tablet, which then takes the wearer's gestures as a keyboard's keys, and choosing those keys.

import { button, chip, field, h, note, refill, select } from "./dom.js";
import { attempt, notify } from "./notices.js";
import { confirming, folded } from "./parts.js";
import { poll } from "./polling.js";
import { request } from "./server.js";
import { capital } from "./words.js";

const GESTURES = { blink2: "Double", blink3: "Triple", blink1: "Single blink (natural ones too)" };
const NO_KEY = "";
const NOT_RUNNING = "The keyboard is not running on this device. Ask whoever set it up to turn it on.";

function tabletRow({ address, name, connected }) {
  const forget = () => attempt(() => request("DELETE", `tablet/${encodeURIComponent(address)}`));
  return h(
    "li.row.spread",
    h("span.name", name),
    connected ? chip("good", "Connected") : chip("calm", "Not connected"),
    confirming("Forget", `${name} gets no keys until it is paired again.`, forget, { "aria-description": name }),
  );
}

function pairing(keyboard) {
  if (!keyboard) return note("calm", "", NOT_RUNNING);
  const { name, bluetooth, usb, pairing_s, tablets, problem } = keyboard;
  const how = ` In the tablet's Bluetooth settings, choose ${name}. If it was paired before, forget it on both first.`;
  return [
    problem && note("warn", "", problem),
    tablets.length > 0 && h("ul.list", tablets.map(tabletRow)),
    usb && h("p", "A tablet on the USB cable needs no pairing."),
    pairing_s > 0 && note("calm", "A tablet can pair for two minutes.", how),
    bluetooth && !pairing_s && button("", "Pair a tablet", () => attempt(() => request("POST", "tablet/pairing", {}))),
  ];
}

function keysForm({ keys, chosen, taught, key_names }) {
  const options = [[NO_KEY, "No key"], ...key_names.map((name) => [name, capital(name)])];
  const rows = [...new Set([...Object.keys(GESTURES), ...taught, ...Object.keys(keys)])].map((gesture) => ({
    gesture,
    key: select(options, keys[gesture]?.key.toLowerCase() ?? NO_KEY),
    hold: h("input", { type: "number", min: 0.02, max: 5, step: "any", value: keys[gesture]?.hold_s ?? 0.1 }),
  }));
  const entered = () =>
    Object.fromEntries(
      rows
        .filter(({ key }) => key.value !== NO_KEY)
        .map(({ gesture, key, hold }) => [gesture, { key: key.value, hold_s: Number(hold.value) }]),
    );
  async function save(keys) {
    if (rows.some(({ hold }) => keys && !hold.reportValidity())) return;
    if (await attempt(() => request("PUT", "tablet/keys", { keys }))) notify("good", "The keys are saved.");
  }
  return [
    rows.map(({ gesture, key, hold }) =>
      h(
        "fieldset",
        h("legend", GESTURES[gesture] ?? gesture),
        h("div.even.small", field("Key", key), field("Held for (seconds)", hold)),
      ),
    ),
    chosen && note("calm", "", "These keys replace the ones that it was set up with."),
    h(
      "div.row",
      button(".primary", "Save the keys", () => save(entered())),
      chosen && button("", "Reset the keys", () => save(null)),
    ),
  ];
}

export function tabletPanel(signal) {
  const [state, menu, form] = [h("div.stack", { role: "status" }), h("div"), h("div.stack")];
  const keys = folded("Keys", form);
  const offer = () => attempt(() => request("PATCH", "settings", { keyboard: true }));
  keys.hidden = true;
  poll("tablet", signal, (tablet) => {
    if (!tablet) return;
    const { keyboard, in_menu, ...choice } = tablet;
    keys.hidden = !keyboard;
    refill(state, keyboard && { ...keyboard, pairing_s: Math.sign(keyboard.pairing_s) }, pairing);
    refill(
      menu,
      Boolean(keyboard && !in_menu),
      (missing) => missing && button("", "Add “keyboard” to the menu", offer),
    );
    refill(form, choice, keysForm);
  });
  const about =
    "The wearer chooses “keyboard” in the menu. Their gestures then press keys on a tablet, and nothing moves.";
  return h("div.stack", h("p", about), state, menu, keys);
}
