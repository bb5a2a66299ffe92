// Talking to the console: requests out, and a feed of the latest state in.

import { forCarer } from "./words.js";

const SILENCE_MS = 1500; // the feed speaks at least three times a second
const RETRY_MS = 500;

export async function request(method, path, body, timeoutMs = 120_000) {
  const isJson = body?.constructor === Object;
  let response;
  try {
    response = await fetch(`/api/${path}`, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: isJson ? { "Content-Type": "application/json" } : {},
      signal: AbortSignal.timeout(timeoutMs),
    });
  } catch {
    throw new Error("Blinkpilot did not answer. Check that this phone is on its network.");
  }
  const answer = await response.json().catch(() => null);
  if (!response.ok || !answer) throw new Error(forCarer(answer?.error ?? "The answer was cut short. Try again."));
  return answer;
}

export const recordingPath = (name) => `recordings/${encodeURIComponent(name)}`;

/** Calls `listener` with each state, and with null as soon as the feed closes or falls silent. */
export function follow(listener) {
  const socket = new WebSocket(`ws://${location.host}/api/feed`);
  let watchdog = setTimeout(lose, 2 * SILENCE_MS);
  function lose() {
    clearTimeout(watchdog);
    socket.onmessage = socket.onclose = null;
    socket.close();
    setTimeout(follow, RETRY_MS, listener);
    listener(null);
  }
  socket.onclose = lose;
  socket.onmessage = (message) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    listener(JSON.parse(message.data));
  };
}
