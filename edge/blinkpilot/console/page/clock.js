// The device's clock, which it takes from the phone: a Pi forgets the time when it is off.

import { button, fill, h, note } from "./dom.js";
import { attempt } from "./notices.js";
import { facts } from "./parts.js";
import { request } from "./server.js";

const WRONG_S = 60;

const isWrong = (clock) => !clock.from_network && Math.abs(clock.unix_s - Date.now() / 1000) > WRONG_S;

const giveTime = () =>
  request("PUT", "clock", { unix_s: Date.now() / 1000, zone: Intl.DateTimeFormat().resolvedOptions().timeZone });

let checked = false;

/** Once for each time that the console is reached. Only beside a locked chair, since setting the clock locks it. */
export async function keepTime({ chair, activity, lost }) {
  if (lost === "console") checked = false;
  if (checked || chair?.state !== "locked" || activity?.running) return;
  checked = true;
  try {
    if ((await request("GET", "device")).managed && isWrong(await request("GET", "clock"))) await giveTime();
  } catch {
    // The Device view shows a clock that is still wrong, and says why when it cannot be set.
  }
}

export function clockPanel() {
  const reading = h("div.stack", { role: "status" });
  function show(clock) {
    if (!clock) return;
    const time = new Date(clock.unix_s * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    fill(
      reading,
      facts([
        ["Time", time],
        ["Time zone", clock.zone.replaceAll("_", " ")],
      ]),
      isWrong(clock) && note("warn", "", "This differs from the phone's time, so the history's times are wrong."),
    );
  }
  request("GET", "clock").then(show, (error) => fill(reading, note("warn", "", error.message)));
  return h(
    "div.stack",
    reading,
    button("", "Take the time from this phone", () => attempt(giveTime).then(show)),
  );
}
