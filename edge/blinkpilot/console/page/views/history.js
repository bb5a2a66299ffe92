// What has happened, day by day, and the button for something that the wearer did not mean.

import { button, card, chip, fill, h, note } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { facts } from "../parts.js";
import { request } from "../server.js";
import { settingWords } from "../setting-words.js";
import { capital, clock, forCarer, when } from "../words.js";

const PAGE_ENTRIES = 50;
const REFRESH_MS = 20_000;
const AFTER_A_CHANGE_MS = 1500; // so that a run of changes is read once
const BY_THE_WEARER = ["armed", "motion", "action", "call"];

const STOPS = {
  blinks: "The wearer blinked.",
  "slow blinks": "The wearer blinked slowly.",
  "closed eyes": "The wearer's eyes were shut.",
  "a jolt": "The headset was jolted.",
  "no answer": "The wearer did not answer a check-in.",
  "time is up": "Its time was up.",
  blocked: "A bumper was pressed.",
  fault: "",
  parked: "It was parked.",
  guard: "An alarm went off.",
  model: "A model asked it to stop.",
  locked: "It was locked.",
};

function problemWords(reason) {
  if (reason.startsWith("cannot open /dev/")) return "the headset is not connected";
  return reason.startsWith("cannot send to the motor") ? "the motor's controller cannot be reached" : forCarer(reason);
}

const changedKeys = (keys) => keys.split(" ").map((key) => settingWords(key).title.toLowerCase());

const WORDS = {
  start: () => ["Blinkpilot started"],
  end: () => ["Blinkpilot was shut down"],
  crash: () => ["Blinkpilot crashed", "It starts again locked. If this repeats, tell the installer."],
  power: () => ["The power had been cut", "It was switched off without being shut down."],
  armed: () => ["Armed"],
  locked: () => ["Locked"],
  motion: ({ detail }) => [`Moved: ${detail}`],
  stop: ({ seconds, detail }) => [`Stopped after ${seconds?.toFixed(1)} s`, Object.hasOwn(STOPS, detail) ? STOPS[detail] : capital(detail)],
  stop_request: () => ["A stop was asked for"],
  action: ({ detail }) => [`Switched on: ${detail}`],
  call: () => ["Called for help"],
  answered: () => ["A carer answered"],
  alarm: ({ detail }) => [`Alarm: ${detail.replaceAll("_", " ")}`],
  fault: ({ detail, advice }) => [`Problem: ${problemWords(detail)}`, forCarer(advice)],
  parked: () => ["Parked"],
  released: () => ["Released"],
  changed: ({ detail }) => ["Settings changed", capital(changedKeys(detail).join(", "))],
  not_meant: () => ["Something was reported as not meant"],
  erased: () => ["The wearer's data was erased"],
  restored: () => ["A backup was restored"],
};

const wordsOf = (entry) => (Object.hasOwn(WORDS, entry.kind) ? WORDS[entry.kind](entry) : [capital(entry.kind)]);
const timeOf = ({ at }) => new Date(1000 * at).toLocaleTimeString([], { timeStyle: "short" });
const dateOf = (day) => new Date(`${day}T12:00`).toLocaleDateString([], { weekday: "long", day: "numeric", month: "long" });

function summary(day) {
  const rows = [
    ["Armings", day.armings],
    ["Motions", day.motions && `${day.motions}, for ${clock(day.moving_s)} in all`],
    ["Switchings", day.actions],
    ["Calls for help", day.calls],
    ["Not meant", day.not_meant],
    ["Problems", day.faults],
    ["Alarms", day.alarms],
    ["Crashes", day.crashes],
    ["Power cuts", day.power_cuts],
  ];
  const unsure = " It was not told the time while it was on, so this may have happened later.";
  return [
    !day.sure && note("warn", "The date is not certain.", unsure),
    facts(rows.filter(([name, value]) => value || name === "Armings")),
    day.faults > 1 && h("p.soft.small", `The commonest problem: ${problemWords(day.commonest_fault)}.`),
  ];
}

function entryRow(entry, complain) {
  const [title, more] = wordsOf(entry);
  const label = { "aria-label": `Not meant: ${title}, ${timeOf(entry)}` };
  return h(
    "li.row.line",
    h(
      "span.name",
      h("span.soft.small", entry.sure ? "" : "Perhaps ", timeOf(entry), entry.dry && " (dry run)"),
      h("strong", title),
      more && h("span.soft.small", more),
    ),
    entry.not_meant
      ? chip("warn", "Not meant")
      : BY_THE_WEARER.includes(entry.kind) && button("", "Not meant", () => complain(entry.id), label),
  );
}

function keptCard(kept) {
  const row = ({ at, detail }) => {
    const link = { href: `/api/history/kept/${encodeURIComponent(detail)}`, download: detail };
    return h("li.row.spread", when(at), h("a.button", { ...link, "aria-label": `Download: ${when(at)}` }, "Download"));
  };
  return card(
    "Kept flight records",
    h("p.soft.small", "Each holds the signal and what was made of it. Send it to the installer. The last 20 are kept."),
    h("ul.list", kept.map(row)),
  );
}

export function open(_, signal) {
  const [kept, days] = [h("div", { hidden: true }), h("div.stack")];
  const zone = encodeURIComponent(Intl.DateTimeFormat().resolvedOptions().timeZone ?? "");
  const read = (query) => request("GET", `history?zone=${zone}&${query}`);
  const cards = new Map();
  let [seen, keptSeen, timer] = [];

  async function complain(id) {
    notify("calm", "Stopping it, and keeping the record…");
    const answer = await attempt(() => request("POST", "history/not-meant", { id }));
    if (!answer) return;
    const what = `Noted: ${wordsOf(answer.about)[0].toLowerCase()}, at ${timeOf(answer.about)}.`;
    if (answer.record) notify("good", `${what} Its flight record is kept, and can be downloaded.`);
    else notify("warn", `${what} There is no flight record of it any more.`);
    refresh();
  }

  /** It is kept between refreshes, so that a list which is being read stays open. */
  function dayCard({ day, sure }) {
    const [top, list] = [h("div.stack"), h("div.stack")];
    const details = h("details", { ontoggle: () => showEntries() }, h("summary", "Everything that happened"), list);
    let [limit, shown] = [PAGE_ENTRIES];
    async function showEntries() {
      const answer = details.open && (await read(`day=${day}&sure=${sure}&limit=${limit}`).catch(() => null));
      if (!answer || shown === (shown = JSON.stringify(answer.entries))) return;
      const earlier = button("", "Show earlier", () => showEntries((limit = Math.min(4 * limit, 10_000))));
      const rows = answer.entries.map((entry) => entryRow(entry, complain));
      fill(list, h("ul.list", rows), answer.more && earlier);
    }
    function show(counts) {
      fill(top, summary(counts));
      showEntries();
    }
    return { element: card(sure ? dateOf(day) : `Perhaps ${dateOf(day)}`, top, details), show };
  }

  async function refresh(asking = (action) => action().catch(() => null)) {
    const answer = await asking(() => read("limit=0"));
    if (!answer) return;
    const elements = answer.days.map((day) => {
      const key = `${day.day} ${day.sure}`;
      if (!cards.has(key)) cards.set(key, dayCard(day));
      cards.get(key).show(day);
      return cards.get(key).element;
    });
    if (!elements.length) fill(days, h("p.soft", "Nothing has happened yet."));
    else if (elements.length !== days.children.length || elements[0] !== days.firstChild) fill(days, elements);
    kept.hidden = !answer.kept.length;
    if (keptSeen !== (keptSeen = JSON.stringify(answer.kept))) fill(kept, keptCard(answer.kept));
  }

  const regular = setInterval(() => document.hidden || refresh(), REFRESH_MS);
  signal.addEventListener("abort", () => [regular, timer].forEach(clearTimeout));
  request("POST", "history/clock", { now: Date.now() / 1000 })
    .catch(() => null)
    .then(() => refresh(attempt));
  const report = card(
    "Did it do something by itself?",
    h("p.soft", "This stops it, marks the last thing that it did, and keeps the flight record."),
    button(".primary", "That was not meant", () => complain(null)),
  );
  return {
    element: h("div.stack", report, kept, days),
    update({ chair }) {
      const before = seen;
      seen = JSON.stringify([chair?.state === "moving", chair?.state === "locked", chair?.parked, chair?.fault?.reason]);
      if (!before || before === seen) return;
      clearTimeout(timer);
      timer = setTimeout(refresh, AFTER_A_CHANGE_MS);
    },
  };
}
