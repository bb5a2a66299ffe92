// The Park button, beside STOP. It only ever parks: releasing is another button, so a second tap cannot undo the first.

import { button, enable, icon, note, refill } from "./dom.js";
import { attempt, clearNotice, notify } from "./notices.js";
import { request } from "./server.js";

const park = document.querySelector("#park");
let parked = false;

async function release() {
  if (await attempt(() => request("DELETE", "park"))) notify("good", "Released. It stays locked until the wearer arms it.");
}

export function connectPark() {
  park.addEventListener("click", () => parked || attempt(() => request("POST", "park").then(clearNotice)));
}

export function revisePark(chair) {
  parked = Boolean(chair?.parked);
  enable(park, !parked);
  refill(park, parked, () => [icon("park"), parked ? "Parked" : "Park"]);
  refill(
    document.querySelector("#parked"),
    parked,
    () => parked && note("calm", "Parked.", " The wearer cannot arm it.", button("", "Release", release)),
  );
}
