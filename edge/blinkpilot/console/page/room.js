// The practice room, from above.

import { h } from "./dom.js";
import { colour, surface } from "./plot.js";

function drawRoom(canvas, { room_m, chair, target, trail }) {
  const { pen, width, height } = surface(canvas);
  const scale = Math.min(width / room_m[0], height / room_m[1]);
  pen.translate((width - scale * room_m[0]) / 2, (height + scale * room_m[1]) / 2);
  pen.scale(scale, -scale); // metres from here on, with y upwards
  const paint = (fill, shape) => {
    pen.beginPath();
    shape();
    pen.fillStyle = colour(fill);
    pen.fill();
  };
  paint("accent-wash", () => pen.roundRect(0, 0, ...room_m, 0.1));
  [
    ["warn", 0.42],
    ["warn-wash", 0.36],
    ["warn", 0.12],
  ].forEach(([fill, radius]) => paint(fill, () => pen.arc(...target, radius, 0, 7)));
  for (const point of trail) paint("edge", () => pen.arc(...point, 0.025, 0, 7));
  pen.translate(chair.x_m, chair.y_m);
  pen.rotate(chair.heading_rad);
  paint("ink", () => [-0.34, 0.24].forEach((y) => pen.roundRect(-0.32, y, 0.5, 0.1, 0.05)));
  paint("accent", () => pen.roundRect(-0.3, -0.21, 0.64, 0.42, [0.06, 0.18, 0.18, 0.06]));
  paint("card", () =>
    [
      [0.24, 0],
      [-0.02, 0.12],
      [-0.02, -0.12],
    ].forEach((corner) => pen.lineTo(...corner)),
  );
}

/** A canvas with `.update(detail)`. It hides itself when the practice has no room. */
export function roomPicture() {
  const canvas = h("canvas.stage", { role: "img", hidden: true });
  canvas.update = (detail) => {
    canvas.hidden = !detail?.room_m;
    if (canvas.hidden) return;
    canvas.ariaLabel = `The practice room. The target is ${detail.bearing}.`;
    drawRoom(canvas, detail);
  };
  return canvas;
}
