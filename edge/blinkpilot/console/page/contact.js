// How well each sensor touches the skin.

import { chip, h, refill } from "./dom.js";
import { capital, contactWords, sensorWords } from "./words.js";

/** A row of chips, one for each channel, with `.update(chair)`. */
export function contactRow() {
  const row = h("div.row");
  row.update = (chair) => {
    const sensors = chair?.connected
      ? chair.channels.map((name, at) => [capital(sensorWords(name)), ...contactWords(chair.contact?.[at])])
      : [];
    refill(row, sensors, () =>
      sensors.length
        ? sensors.map(([name, tone, words]) => chip(tone, `${name}: ${sensors.length > 2 ? "" : "contact "}${words}`))
        : chair
          ? chip("warn", "No signal")
          : "Not known",
    );
  };
  return row;
}
