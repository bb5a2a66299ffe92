// Fitting the headset: a picture of the head with each sensor's contact, and what to do about a poor one.

import { chip, h, refill } from "./dom.js";
import { facts, verdict } from "./parts.js";
import { capital, contactWords, sensorAt, sensorWords } from "./words.js";

const RADIUS = 90;
const MARKS = { good: "M-6 0l4 5 8-10", warn: "M-6 0h12", bad: "M-5-5l10 10M5-5l-10 10", calm: "M0 0h.01" };
const MUSE = "The band goes across the forehead, and its arms rest on the skin behind both ears.";
const HOW_IT_SITS = {
  MindWave: "The arm rests on the forehead above the left eyebrow, and the clip goes on the left earlobe.",
  Muse: MUSE,
  MuseAthena: MUSE,
};
const ELECTRODES = "Put each electrode on clean skin, and a clip on each earlobe.";

function draw(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function head(sensors) {
  const dot = ({ channel, tone }) => {
    const [, x, y] = sensorAt(channel);
    const place = { class: `sensor ${tone}`, transform: `translate(${RADIUS * x} ${RADIUS * y})` };
    return draw("g", place, draw("circle", { r: 15 }), draw("path", { d: MARKS[tone] }));
  };
  return draw(
    "svg",
    { class: "head", viewBox: "-160 -132 320 232", role: "img", "aria-label": "The head from above, nose at the top" },
    draw("path", { class: "skin", d: "M-14-87 0-108l14 21" }),
    ...[-93, 93].map((cx) => draw("ellipse", { class: "skin", cx, rx: 10, ry: 22 })),
    draw("circle", { class: "skin", r: RADIUS }),
    draw("text", { y: -116 }, "Nose"),
    draw("text", { x: -133, y: 5 }, "Left"),
    draw("text", { x: 133, y: 5 }, "Right"),
    ...sensors.filter(({ channel }) => sensorAt(channel)).map(dot),
  );
}

function sensorsOf(chair) {
  return (chair?.connected ? chair.channels : []).map((channel, at) => {
    const [tone, words] = contactWords(chair.contact?.[at]);
    return { channel, tone, words, needed: chair.blink_channels.includes(channel) };
  });
}

/** Only the sensors that blinks are read from decide it. */
function judge(sensors) {
  if (!sensors.length) return { tone: "warn", title: "There is no signal.", next: "Switch the headset on." };
  const needed = sensors.filter((sensor) => sensor.needed);
  const loose = needed.filter(({ tone }) => tone === "bad" || tone === "warn");
  if (loose.length) {
    return {
      tone: loose.some(({ tone }) => tone === "bad") ? "bad" : "warn",
      title: `Adjust the ${loose.map(({ channel }) => sensorWords(channel)).join(" and the ")}.`,
      next: "Move any hair aside, wipe the skin, and press the sensor on.",
    };
  }
  if (needed.some(({ tone }) => tone === "calm")) return { tone: "calm", title: "Measuring…" };
  return { tone: "good", title: "The headset fits." };
}

/** Gives {element, update(state)}. `fitted()` is called whenever the fit becomes good. */
export function fitPanel(fitted) {
  const [result, picture, advice] = [h("div", { role: "status" }), h("div.stack"), h("p.soft")];
  const row = ({ channel, tone, words, needed }) => [
    [capital(sensorWords(channel)), !needed && h("span.soft.small", " (not needed)")],
    chip(tone, capital(words)),
  ];
  return {
    element: h("div.stack", advice, result, picture),
    update({ chair }) {
      const sensors = sensorsOf(chair);
      const judged = judge(sensors);
      if (refill(result, judged, verdict) && judged.tone === "good") fitted();
      refill(picture, sensors, () => [head(sensors), sensors.length > 0 && facts(sensors.map(row))]);
      refill(advice, chair?.connected ? (HOW_IT_SITS[chair.headset] ?? ELECTRODES) : "");
    },
  };
}
