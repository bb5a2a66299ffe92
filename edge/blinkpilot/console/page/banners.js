// What must be seen on every view: a lost connection, the daemon's notices, and an activity under way elsewhere.

import { endActivity, homesOf, titleOf } from "./activity.js";
import { button, h, note, refill } from "./dom.js";
import { troubleWords } from "./words.js";

const LOST = {
  console: "This page cannot reach it. Check the Wi-Fi.",
  daemon: "Its driving program is not answering.",
};
const read = new Set(); // the notices that were put away. Status goes on showing them.

const banner = (id, value, build) => refill(document.getElementById(id), value, () => value && build());

export function noticeNote(notice, ...buttons) {
  const { title, advice } = troubleWords(notice);
  return note("warn", title, advice && h("span.advice", ` ${advice}`), buttons);
}

const isShownHere = (activity) =>
  ["wearer", ...homesOf(activity)].some((home) => `${location.hash}/`.startsWith(`#${home}/`));

export function reviseBanners({ chair, activity, lost }) {
  banner("lost", lost, () =>
    note("bad", "No connection to Blinkpilot.", ` ${LOST[lost]} STOP will not work here: use the stop switch.`),
  );
  const isStatus = document.body.dataset.view === "status";
  const notices = isStatus ? [] : (chair?.notices ?? []).filter(({ reason }) => !read.has(reason));
  banner("warnings", notices, () =>
    notices.map((notice) =>
      noticeNote(
        notice,
        button("", "OK", () => read.add(notice.reason)),
      ),
    ),
  );
  banner("busy", activity?.running && !isShownHere(activity) && activity.kind, () =>
    note(
      "calm",
      "",
      `${titleOf(activity)} is under way.`,
      h("a.button", { href: `#${homesOf(activity)[0]}` }, "Show"),
      button("", "End", endActivity),
    ),
  );
}
