// What must be seen on every view: a lost connection, and an activity under way elsewhere.

import { endActivity, homeOf, titleOf } from "./activity.js";
import { button, h, note, refill } from "./dom.js";

const LOST = {
  console: "This page cannot reach the chair's computer. Check the Wi-Fi.",
  daemon: "The chair's driving program is not answering.",
};

const banner = (id, value, build) => refill(document.getElementById(id), value, () => value && build());

export function reviseBanners({ activity, lost }, view) {
  banner("lost", lost, () =>
    note("bad", "No connection to the chair.", ` ${LOST[lost]} STOP will not work here: use the stop switch.`),
  );
  banner("busy", activity?.running && homeOf(activity) !== view && activity.kind, () =>
    note(
      "calm",
      "",
      `${titleOf(activity)} is under way.`,
      h("a.button", { href: `#${homeOf(activity)}` }, "Show"),
      button("", "End", endActivity),
    ),
  );
}
