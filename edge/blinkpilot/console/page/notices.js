// The strip that reports how a request went, on whichever view.

import { button, fill, note } from "./dom.js";

const strip = document.querySelector("#notice");
const GOOD_NEWS_MS = 6000;
let timer;

export const clearNotice = () => fill(strip);

export function notify(tone, text) {
  clearTimeout(timer);
  fill(strip, note(tone, "", text, tone !== "good" && button("", "OK", clearNotice)));
  if (tone === "good") timer = setTimeout(clearNotice, GOOD_NEWS_MS);
}

/** Runs `action`, and shows its failure. Gives its result, or undefined if it failed. */
export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    notify("bad", error.message);
  }
}
