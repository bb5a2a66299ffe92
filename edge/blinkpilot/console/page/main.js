// Switches between the views, and keeps what surrounds them up to date.
//
// A view's module exports `open(argument, signal)`, which gives {element, update(state)}. `signal` aborts on leaving.

import { endActivity, homeOf, soundActivity, titleOf } from "./activity.js";
import { button, chip, fill, h, icon, note, refill } from "./dom.js";
import { clearNotice } from "./notices.js";
import { follow } from "./server.js";
import { connectStop, reviseStop } from "./stop.js";
import * as game from "./views/game.js";
import * as label from "./views/label.js";
import * as live from "./views/live.js";
import * as models from "./views/models.js";
import * as practice from "./views/practice.js";
import * as record from "./views/record.js";
import * as status from "./views/status.js";
import { capital, stateWords } from "./words.js";

const VIEWS = { status, live, record, label, models, practice, game };
const LOST = {
  console: "This page cannot reach the chair's computer. Check the Wi-Fi.",
  daemon: "The chair's driving program is not answering.",
};
const find = (selector) => document.querySelector(selector);

let state = { chair: null, activity: null, lost: null };
let current;

function show() {
  const [wanted, argument] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(VIEWS, wanted) ? wanted : "status";
  const isFirst = !current;
  current?.leaving.abort();
  const leaving = new AbortController();
  current = { name, leaving, ...VIEWS[name].open(argument && decodeURIComponent(argument), leaving.signal) };
  const heading = h("h1", { tabindex: -1 }, capital(name));
  fill(find("main"), h("div.stack", heading, current.element));
  find("main").scrollTop = 0;
  document.title = `${capital(name)} – Blinkpilot`;
  for (const link of find("nav").children) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (!isFirst) heading.focus({ preventScroll: true });
  clearNotice();
  render();
}

function render() {
  const { chair, activity, lost } = state;
  document.body.classList.toggle("lost", Boolean(lost));
  refill(
    find("#lost"),
    lost,
    () =>
      lost &&
      note("bad", "No connection to the chair.", ` ${LOST[lost]} STOP will not work here: use the stop switch.`),
  );
  refill(find("#state"), [lost, chair?.state, chair?.command], () => stateChip(chair, lost));
  const elsewhere = activity?.running && homeOf(activity) !== current.name && activity.kind;
  refill(
    find("#busy"),
    elsewhere,
    () =>
      elsewhere &&
      note(
        "calm",
        "",
        `${titleOf(activity)} is under way.`,
        h("a.button", { href: `#${homeOf(activity)}` }, "Show"),
        button("", "End", endActivity),
      ),
  );
  reviseStop(chair);
  soundActivity(activity);
  current.update(state);
}

function stateChip(chair, lost) {
  if (!chair) return lost ? chip("bad", "State unknown") : "Connecting…";
  const { tone, shape, title } = stateWords(chair);
  return chip(tone, chair.dry_run ? `${title} (dry run)` : title, shape);
}

connectStop();
fill(
  find("nav"),
  Object.keys(VIEWS).map((name) => h("a", { href: `#${name}` }, icon(name), capital(name))),
);
addEventListener("hashchange", show);
follow((news) => {
  state = { chair: null, activity: null, ...news, lost: !news ? "console" : news.chair ? null : "daemon" };
  render();
});
show();
