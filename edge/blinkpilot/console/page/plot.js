// Drawing signals: a trace beside its spectrum, with the peak in words underneath.

import { h, refill } from "./dom.js";
import { RHYTHMS, capital, labelWords } from "./words.js";

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** Clears the canvas, and gives a pen that works in CSS pixels at the screen's full sharpness. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `12px ${getComputedStyle(canvas).fontFamily}`;
  pen.lineJoin = pen.lineCap = "round";
  return { pen, width, height };
}

const AXIS = 18; // pixels kept for the numbers under a plot

function curve(pen, values, x, y) {
  pen.beginPath();
  values.forEach((value, index) => pen.lineTo(x(index), y(value)));
  pen.strokeStyle = colour("accent");
  pen.lineWidth = 1.3;
  pen.stroke();
}

function axis({ pen, width, height }, start, end) {
  pen.fillStyle = colour("soft-ink");
  pen.textAlign = "left";
  pen.fillText(start, 5, height - 5);
  pen.textAlign = "right";
  pen.fillText(end, width - 5, height - 5);
}

/** The next of 1, 2, 5, 10, 20..., so that a live plot's scale seldom jumps. */
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => step * decade).find((step) => step >= value);
}

function drawTrace(canvas, values, { seconds, marks = [], ends }, leastUv) {
  const area = surface(canvas);
  const { pen, width, height } = area;
  const limit = roundUp(Math.max(leastUv, ...values.map(Math.abs)));
  const middle = (height - AXIS) / 2 + 2;
  for (const mark of marks) {
    const [from, to] = [mark.from_s, mark.to_s].map((s) => (s / seconds) * width);
    pen.fillStyle = colour("warn-wash");
    pen.fillRect(from, 0, to - from, height - AXIS);
    pen.fillStyle = colour("warn");
    pen.textAlign = "center";
    if (mark.name) pen.fillText(labelWords(mark.name), Math.min(Math.max((from + to) / 2, 26), width - 26), 13);
  }
  curve(
    pen,
    values,
    (index) => (index / (values.length - 1)) * width,
    (uv) => middle - (uv / limit) * (middle - 4),
  );
  axis(area, ...ends);
  pen.textAlign = "center";
  pen.fillText(`±${limit} µV`, width / 2, height - 5);
}

function drawSpectrum(canvas, values, topHz) {
  const area = surface(canvas);
  const { pen, width, height } = area;
  const [floor, most] = [height - AXIS, Math.max(...values, 1e-6)];
  const x = (index) => 4 + (index / (values.length - 1)) * (width - 8);
  curve(pen, values, x, (uv) => floor - (uv / most) * (floor - 8));
  pen.lineTo(x(values.length - 1), floor);
  pen.lineTo(x(0), floor);
  pen.fillStyle = `${colour("accent")}30`;
  pen.fill();
  axis(area, "0", `${Math.round(topHz)} Hz`);
}

/** A figure for one rhythm, with `.draw(view)` for what /api/signal returns. */
export function rhythmFigure(name) {
  const title = capital(name);
  const trace = h("canvas", { role: "img", "aria-label": `${title} signal over time` });
  const spectrum = h("canvas", { role: "img", "aria-label": `${title} spectrum` });
  const peak = h("span.soft.small");
  const caption = h(
    "figcaption.row.spread",
    h("span", h("strong", title), h("span.soft.small", ` ${RHYTHMS[name]}`)),
    peak,
  );
  const figure = h("figure", caption, h(`div.plots${name === "raw" ? ".tall" : ""}`, trace, spectrum));
  figure.draw = (view) => {
    const signal = view.signals[name];
    drawTrace(trace, signal.trace_uv, name === "raw" ? view : { ...view, marks: [] }, name === "raw" ? 100 : 10);
    drawSpectrum(spectrum, signal.spectrum_uv, view.top_hz);
    refill(peak, `Peak ${signal.peak_hz.toFixed(1)} Hz, ${signal.peak_uv.toFixed(1)} µV`);
  };
  return figure;
}
