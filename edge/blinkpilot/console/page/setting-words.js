// Each setting as a carer knows it: its name, what it does, how its value reads, and the size of one step.

import { capital, percent } from "./words.js";

const seconds = (value) => `${Number(value.toFixed(1))} s`;
const list = (values) => values.join(", ") || "none";
const onOff = (on) => (on ? "on" : "off");
export const gestureWords = (name) => ({ blink1: "single", blink2: "double", blink3: "triple" })[name] ?? name;

const speed = (title) => ({ title, text: percent, step: 0.05 });
const time = (title, about, step = 0.5) => ({ title, about, text: seconds, step });

const SETTINGS = {
  forward_speed: speed("Forward speed"),
  turn_speed: speed("Turning speed"),
  reverse_speed: speed("Reversing speed"),
  ramp_s: time("Time to reach full speed", "Longer makes each start gentler.", 0.2),
  forward_s: time("Longest forward motion"),
  turn_s: time("Longest turn", "", 0.2),
  reverse_s: time("Longest reverse"),
  cruise_s: {
    ...time("Longest cruise", "It replaces the longest forward motion. Lower it all the way for off.", 5),
    text: (value) => (value ? seconds(value) : "off"),
  },
  check_s: time("Time between check-ins"),
  bear_s: time("Time spent bearing left or right", "", 0.2),
  scan_s: time("Time for each menu item", "Longer gives the wearer more time to choose.", 0.1),
  answer_s: time("Time to answer a prompt", "", 0.1),
  quiet_s: time("Stillness before a prompt or the menu", "", 0.1),
  idle_s: time("Time before it locks itself", "", 5),
  sensitivity: {
    title: "Sensitivity",
    about: "Higher misses fewer gestures, and takes more ordinary blinks for them.",
    text: percent,
    step: 0.05,
  },
  arm: { title: "To arm it", text: (names) => list(names.map(gestureWords)) },
  go: { title: "To choose from the menu", text: gestureWords },
  menu: { title: "Menu", text: list },
  phrases: { title: "Phrases", text: list },
  speech: { title: "Speak aloud", text: onOff },
  keyboard: { title: "Offer the tablet keyboard in the menu", text: onOff },
  keys: {
    title: "The tablet's keys",
    text: (keys) => list(Object.entries(keys).map(([gesture, { key }]) => `${gestureWords(gesture)}: ${key}`)),
  },
  address: { title: "Headset", text: String },
  model: { title: "Model", text: (path) => path?.replace(/^.*\/|\.bundle$/g, "") ?? "Starter model" },
};

/** `key` may name its table too, as in drive.scan_s. */
export function settingWords(key) {
  const name = key.split(".").at(-1);
  const text = (value) => (Array.isArray(value) ? list(value) : String(value ?? "none"));
  return Object.hasOwn(SETTINGS, name) ? SETTINGS[name] : { title: capital(name.replaceAll("_", " ")), text };
}

/** A message from the console, with each key in it called by its name on this page. */
export const withTitles = (message) =>
  message.replace(/\b[a-z]+_(s|speed)\b/g, (key) => `“${settingWords(key).title}”`);
