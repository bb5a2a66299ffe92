// Speeds, timings, gestures, the menu and speech, within the limits that the installer set.

import { button, card, field, fill, h, note, refill, select } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { confirming, folded, table } from "../parts.js";
import { request } from "../server.js";
import * as fields from "../setting-fields.js";
import { settingWords, withTitles } from "../setting-words.js";
import { capital } from "../words.js";

const GROUPS = {
  Speeds: ["forward_speed", "turn_speed", "reverse_speed", "ramp_s"],
  "Length of motions": ["forward_s", "turn_s", "reverse_s", "bear_s"],
  Cruising: ["cruise_s", "check_s"],
  Timings: ["scan_s", "answer_s", "quiet_s", "idle_s"],
  Gestures: ["arm", "go", "sensitivity"],
  Menu: ["menu", "keyboard"],
  "Speech and phrases": ["speech", "phrases"],
};
const PRESETS = { usual: "Usual", slower: "Slower", slowest: "Slowest" };

const cruisingNote = (allowed) =>
  h(
    "p.soft.small",
    "With cruising on, forward goes on for as long as the wearer answers each check-in with one blink.",
    !allowed && " It is off, and only whoever installed Blinkpilot can allow it.",
  );

const shortened = (scan_s) =>
  withTitles(`But scan_s is only ${settingWords("scan_s").text(scan_s)}, so that the whole menu is offered. Raise idle_s.`);

function control(key, sheet, set) {
  const value = sheet.values[key];
  if (key === "arm") return fields.arming(value, set);
  if (key === "go") return fields.going(value, set);
  if (key === "menu") return fields.menu(value, sheet.menu_items, set);
  if (key === "phrases") return fields.phrases(value, set);
  if (typeof value === "boolean") return fields.toggle(key, value, set);
  return fields.stepper(key, value, sheet.bounds[key], set);
}

function overridesCard({ overrides }, reset) {
  const row = ({ key, configured, value }) => {
    const { title, text } = settingWords(key);
    return [title, h("span.name", text(configured)), h("strong.name", text(value))];
  };
  const question =
    "Speeds, timings, gestures, the menu and the phrases go back to how they were installed, which may be faster.";
  return card(
    "Changed since it was installed",
    overrides.length ? table(["Setting", "Installed", "Now"], overrides.map(row)) : h("p.soft", "Nothing."),
    h("div.row", confirming("Reset the settings", `${question} The headset and the model stay.`, reset)),
  );
}

function modelCard(models, use) {
  const usable = models.filter((model) => !model.refusal);
  const inUse = usable.findIndex((model) => model.in_use);
  const warning = h("div");
  function warn() {
    const caution = usable[choice.value]?.caution;
    fill(warning, caution && note("warn", "Take care.", ` ${capital(caution)}.`));
    warning.hidden = !caution;
  }
  const choice = select(
    usable.map((model, place) => [place, model.title]),
    inUse,
    { onchange: warn },
  );
  warn();
  return card(
    "Model",
    field("The model that recognises blinks", choice),
    warning,
    h("div.row", button("", "Use this model", () => use(usable[choice.value].name))),
  );
}

export function open() {
  const [warning, body, bar] = [h("div.stack"), h("div.stack"), h("div.saving", { hidden: true })];
  const opened = new Set();
  let [draft, scan_s] = [{}];

  async function change(method, path, content, done) {
    try {
      await request(method, path, content);
    } catch (error) {
      return notify("bad", withTitles(error.message));
    }
    const wanted_s = method === "PATCH" && (content.scan_s ?? scan_s);
    notify("good", `${done} It is locked until the wearer arms it again.`);
    await refresh();
    if (scan_s < wanted_s - 0.05) notify("warn", `${done} ${shortened(scan_s)}`);
    document.querySelector("h1").focus({ preventScroll: true });
  }

  function group(title, sheet) {
    const edit = (key) => (value) => {
      draft[key] = value;
      if (JSON.stringify(value) === JSON.stringify(sheet.values[key])) delete draft[key];
      bar.hidden = !Object.keys(draft).length;
    };
    const keys = GROUPS[title].filter((key) => sheet.useful.includes(key));
    const remark = title === "Cruising" && sheet.useful.includes("forward_s") && cruisingNote(keys.length > 0);
    const part = folded(
      title,
      remark,
      keys.map((key) => control(key, sheet, edit(key))),
    );
    part.open = opened.has(title);
    part.addEventListener("toggle", () => (part.open ? opened.add(title) : opened.delete(title)));
    return (keys.length > 0 || remark) && part;
  }

  function paceCard(sheet) {
    const preset = ([name, title]) =>
      button("", title, () => change("POST", "settings/preset", { name }, `The pace is now ${name}.`), {
        "aria-pressed": String(sheet.preset === name),
      });
    const speeds = sheet.useful.some((key) => key.endsWith("_speed"))
      ? " It also lowers the speeds, which stay low until you raise them below."
      : "";
    return card(
      "Pace",
      h("p.soft", `A slower pace gives the wearer longer to choose and to answer.${speeds}`),
      h("div.even", Object.entries(PRESETS).map(preset)),
    );
  }

  async function refresh() {
    const answers = await attempt(() => Promise.all([request("GET", "settings"), request("GET", "models")]));
    if (!answers) return;
    const [sheet, { models }] = answers;
    [draft, bar.hidden, scan_s] = [{}, true, sheet.values.scan_s];
    const adjustments = Object.keys(GROUPS).map((title) => group(title, sheet));
    fill(
      body,
      sheet.play && note("calm", "", "This is the simulator. Nothing here changes the real chair."),
      !sheet.trouble && [paceCard(sheet), card("Adjust", h("div.groups", adjustments))],
      modelCard(models, (name) => change("PUT", "model", { name }, "The model is in use.")),
      overridesCard(sheet, () => change("DELETE", "settings", undefined, "The settings are as installed.")),
    );
  }

  fill(
    bar,
    h("p.small", "Saving stops it and locks it."),
    h(
      "div.even",
      button("", "Discard", refresh),
      button(".primary", "Save", () => change("PATCH", "settings", draft, "Saved.")),
    ),
  );
  refresh();
  return {
    element: h("div.stack", warning, body, bar),
    update({ chair }) {
      const reason = chair?.trouble?.reason;
      const advice =
        " It stays locked until you reset the settings or choose a model below. Then check the speeds and the headset.";
      refill(warning, reason, () => reason && note("bad", `${capital(reason)}.`, advice));
      warning.hidden = !reason;
    },
  };
}
