// Asking the console the same thing again and again, while a view is open.

import { request } from "./server.js";

const EVERY_MS = 2000;

/** Calls `show(answer)`, or `show(null, message)`, until `signal` aborts. */
export async function poll(path, signal, show) {
  while (!signal.aborted) {
    await request("GET", path, undefined, 10_000).then(show, (error) => show(null, error.message));
    await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
  }
}
