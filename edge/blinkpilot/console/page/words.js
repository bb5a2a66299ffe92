// The product's terms, as a carer would say them.

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const RHYTHMS = {
  raw: "as measured",
  delta: "0.1–3.5 Hz",
  theta: "4–7.5 Hz",
  alpha: "8–13 Hz",
  beta: "14–30 Hz",
  gamma: "over 30 Hz",
};

export const REJECTED = "BAD";

const LABELS = {
  blink0: "No blink",
  blink1: "1 blink",
  blink2: "2 blinks",
  blink3: "3 blinks",
  natural: "Natural",
  eyes_open: "Eyes open",
  eyes_closed: "Eyes closed",
  [REJECTED]: "Rejected",
};

export const labelWords = (label) => (Object.hasOwn(LABELS, label) ? LABELS[label] : (label ?? "No label"));

/** A signal or a statistic: "fft_alpha" is "Alpha spectrum". */
export function featureWords(name) {
  if (["rms", "sd", "iqr"].includes(name)) return name.toUpperCase();
  return capital(name.replace(/^fft_(.*)/, "$1 spectrum").replaceAll("_", " "));
}

const MOTIONS = {
  forward: "Moving forward",
  reverse: "Reversing",
  left: "Turning left",
  right: "Turning right",
  "bear left": "Bearing left",
  "bear right": "Bearing right",
};

/** How a chair's state, real or on screen, is shown: a tone, an icon and a title. */
export function stateWords({ state, command, parked, attended, stop_switch }) {
  if (parked && state === "locked") return { tone: "calm", shape: "park", title: "Parked" };
  if (state === "locked") return { tone: "calm", shape: "lock", title: "Locked" };
  if (state === "arming" && (parked || attended || stop_switch)) return { tone: "warn", shape: "help", title: "Calling" };
  if (state === "arming") return { tone: "warn", shape: "eye", title: "Arming" };
  if (state === "keyboard") return { tone: "calm", shape: "keyboard", title: "Keyboard" };
  if (state === "armed") return { tone: "good", shape: "unlock", title: "Armed" };
  if (state === "moving") return { tone: "warn", shape: command ?? "forward", title: MOTIONS[command] ?? "Moving" };
  return { tone: "warn", shape: "warn", title: capital(state) };
}

/** Where each sensor sits: its name, and its place on a head seen from above, nose up, of radius 1. */
export const SENSORS = {
  Fp1: ["left forehead", -0.3, -0.86],
  Fpz: ["middle of the forehead", 0, -0.9],
  Fp2: ["right forehead", 0.3, -0.86],
  AF7: ["left forehead", -0.52, -0.74],
  AF8: ["right forehead", 0.52, -0.74],
  F7: ["left temple", -0.74, -0.5],
  F8: ["right temple", 0.74, -0.5],
  F3: ["front left", -0.33, -0.43],
  F4: ["front right", 0.33, -0.43],
  T7: ["left side", -0.84, -0.08],
  T8: ["right side", 0.84, -0.08],
  C3: ["top left", -0.42, 0],
  Cz: ["top of the head", 0, 0],
  C4: ["top right", 0.42, 0],
  TP9: ["left ear", -1, 0.3],
  TP10: ["right ear", 1, 0.3],
  P3: ["left of the crown", -0.33, 0.43],
  P4: ["right of the crown", 0.33, 0.43],
  P7: ["far back left", -0.7, 0.56],
  P8: ["far back right", 0.7, 0.56],
  O1: ["back left", -0.3, 0.86],
  O2: ["back right", 0.3, 0.86],
};

export const sensorAt = (channel) =>
  SENSORS[Object.keys(SENSORS).find((name) => name.toLowerCase() === channel.toLowerCase())];

export const sensorWords = (channel) => sensorAt(channel)?.[0] ?? `sensor ${channel}`;

const NEEDS_A_SHELL =
  /`blinkpilot|\b(sudo|ssh|bluetoothctl|systemctl|journalctl|pip install|dialout)\b|\s--[a-z]|\s\[[a-z.]+\]|\bsource\.[a-z]/;
const ASK_THE_MAKER = "If the trouble goes on, ask whoever installed Blinkpilot.";

/** The daemon's messages are also for makers. This leaves out the sentences that need a shell. */
export function forCarer(text) {
  const sentences = (text ?? "").split(/(?<=\.)\s+(?=[A-Z`])/);
  const kept = sentences.filter((sentence) => !NEEDS_A_SHELL.test(sentence));
  return (kept.length < sentences.length ? [...kept, ASK_THE_MAKER] : kept).join(" ");
}

/** A fault or a notice. */
export const troubleWords = ({ reason, advice }) => ({
  title: capital(forCarer(reason)),
  advice: capital(forCarer(advice)),
});

export function contactWords(quality) {
  if (quality == null) return ["calm", "not known"];
  return quality >= 0.8 ? ["good", "good"] : quality >= 0.5 ? ["warn", "fair"] : ["bad", "poor"];
}

export function clock(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const count = (n, one, many = `${one}s`) => `${n} ${n === 1 ? one : many}`;
export const percent = (fraction) => `${Math.round(100 * fraction)} %`;
export const day = (unixS) =>
  isToday(unixS) ? "today" : new Date(1000 * unixS).toLocaleDateString([], { day: "numeric", month: "long" });
export const isToday = (unixS) => new Date(1000 * unixS).toDateString() === new Date().toDateString();
export const ago = (seconds) => (seconds < 60 ? "just now" : `${count(Math.floor(seconds / 60), "minute")} ago`);
export const when = (unixS) => new Date(1000 * unixS).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
