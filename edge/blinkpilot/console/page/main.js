// Switches between the views, and keeps what surrounds them up to date.

import { soundActivity } from "./activity.js";
import { attend } from "./attending.js";
import { keepAwake } from "./awake.js";
import { reviseBanners } from "./banners.js";
import { reviseCall } from "./call.js";
import { keepTime } from "./clock.js";
import { button, chip, fill, h, icon, note, refill } from "./dom.js";
import { clearNotice } from "./notices.js";
import { connectPark, revisePark } from "./park.js";
import { follow } from "./server.js";
import { connectStop, reviseStop } from "./stop.js";
import { VIEWS, namesUnder, tabOf } from "./views.js";
import { stateWords } from "./words.js";

const find = (selector) => document.querySelector(selector);

let state = { chair: null, activity: null, call: null, lost: null };
let current;

/** A view is fetched when it is first opened, and one that fails leaves STOP working. */
async function load(name, argument, signal) {
  try {
    const view = await import(`./views/${name}.js`);
    return signal.aborted ? null : view.open(argument && decodeURIComponent(argument), signal);
  } catch (error) {
    reportError(error);
    const reload = button("", "Try again", () => location.reload());
    return { element: note("bad", "This view did not open.", " Check the Wi-Fi.", reload), update() {} };
  }
}

async function show() {
  const [wanted, argument] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(VIEWS, wanted) ? wanted : "status";
  const [isFirst, leaving] = [!current, new AbortController()];
  current?.leaving.abort();
  current = { name, leaving };
  clearNotice();
  const view = await load(name, argument, leaving.signal);
  if (leaving.signal.aborted) return;
  current.view = view;
  const { title, under } = { ...VIEWS[name], ...view };
  const heading = h("h1", { tabindex: -1 }, title);
  const back = under && h("a.back", { href: `#${under}`, "aria-label": `Back to ${VIEWS[under].title}` }, icon("back"));
  fill(find("main"), h("div.stack", h("div.row.line.title", back, heading), view.element));
  find("main").scrollTop = 0;
  document.body.dataset.view = name;
  document.title = `${title} – Blinkpilot`;
  for (const link of find("nav").children) link.ariaCurrent = link.hash === `#${tabOf(under ?? name)}` ? "page" : null;
  if (!isFirst) heading.focus({ preventScroll: true });
  render();
}

function render() {
  const { chair, activity, lost } = state;
  document.body.classList.toggle("lost", Boolean(lost));
  reviseStop(chair);
  revisePark(chair);
  reviseCall(state.call);
  reviseBanners(state);
  keepAwake(current.name === "wearer" || Boolean(activity?.running));
  refill(find("#state"), [lost, chair && stateWords(chair)], () => stateChip(chair, lost));
  attend(Boolean(chair && current.view?.attends));
  soundActivity(activity);
  keepTime(state);
  current.view?.update(state);
}

function stateChip(chair, lost) {
  if (!chair) return lost ? chip("bad", "State unknown") : "Connecting…";
  const { tone, shape, title } = stateWords(chair);
  return chip(tone, chair.dry_run ? `${title} (dry run)` : title, shape);
}

connectStop();
connectPark();
fill(
  find("nav"),
  namesUnder(undefined).map((name) => h("a", { href: `#${name}` }, icon(name), VIEWS[name].title)),
);
addEventListener("hashchange", show);
show();
follow((news) => {
  state = {
    chair: null,
    activity: null,
    call: state.call,
    ...news,
    lost: !news ? "console" : news.chair ? null : "daemon",
  };
  render();
});
