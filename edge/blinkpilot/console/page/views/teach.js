// Teaching a gesture of the wearer's own, and choosing what it does.

import { activityPanel, startActivity } from "../activity.js";
import { button, card, chip, field, fill, h, note, select } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { request } from "../server.js";
import { capital } from "../words.js";

function teachingCard() {
  const name = h("input", { type: "text", maxlength: 40, autocomplete: "off", autocapitalize: "none" });
  return card(
    "Teach a new gesture",
    h("p", "A long blink or a jaw clench works best. Teaching takes five minutes."),
    h("p.soft", "The wearer makes it once at each beep, and then rests, talks and looks around without making it."),
    field("What the wearer will do, such as “long blink”", name),
    button(".primary", "Start teaching", () => startActivity({ kind: "gesture", name: name.value })),
  );
}

/** Each is {does, switch, text}. What could start a motor is offered only to a gesture that passed its test. */
function deedsFor({ shortfall, lost }, { switches, arms, moves }) {
  const working = ({ name, while_locked }) => ({
    does: "action",
    switch: name,
    text: `Work the ${name}${while_locked ? "" : ", when armed"}`,
  });
  const deeds = [
    moves && { does: "stop", text: "Stop the chair" },
    arms && !shortfall && { does: "double", text: "Stand in for two blinks" },
    arms && !shortfall && { does: "triple", text: "Stand in for three blinks" },
    ...switches.filter(({ needs_test }) => !(needs_test && shortfall)).map(working),
    { does: "report", text: "Only tell connected apps" },
  ];
  return [{ does: null, text: "Nothing" }, ...(lost ? [] : deeds.filter(Boolean))];
}

function gestureRow(gesture, listing, save) {
  const deeds = deedsFor(gesture, listing);
  const now = deeds.findIndex((deed) => deed.does === gesture.does && (deed.switch ?? null) === gesture.switch);
  const deed = select(
    deeds.map(({ text }, index) => [index, text]),
    now,
  );
  return h(
    "li.stack",
    h(
      "div.row.spread",
      h("div", h("strong", capital(gesture.name)), h("p.soft.small", gesture.title)),
      gesture.does && !gesture.lost && chip("good", "In use"),
    ),
    gesture.lost && note("bad", "", "Its file is lost or damaged. Save “Nothing”, and teach it again."),
    gesture.shortfall && note("warn", "", h("span.small", `It may not arm or drive: ${gesture.shortfall}.`)),
    field(`What “${gesture.name}” does`, deed),
    button("", "Save", () => save(gesture, deeds[deed.value]), { "aria-label": `Save: ${gesture.title}` }),
  );
}

export function open() {
  const taught = h("div");

  function show(listing) {
    const rows = listing?.gestures.map((gesture) => gestureRow(gesture, listing, save));
    if (rows) fill(taught, rows.length > 0 && card("Taught gestures", h("ul.list", rows)));
  }

  async function save({ model, name }, deed) {
    notify("calm", "Locking, and saving…");
    const listing = await attempt(() =>
      request("PUT", "gestures", { model, name, does: deed.does, switch: deed.switch ?? null }),
    );
    if (!listing) return;
    const practise = ["stop", "double", "triple"].includes(deed.does) ? " Try it in Practice first." : "";
    notify("good", `Saved. ${capital(name)}: ${deed.text.toLowerCase()}.${practise}`);
    show(listing);
    document.querySelector("h1").focus({ preventScroll: true });
  }

  const refresh = async () => show(await attempt(() => request("GET", "gestures")));
  refresh();
  return activityPanel("teach", h("div.stack", taught, teachingCard()), { ended: refresh });
}
