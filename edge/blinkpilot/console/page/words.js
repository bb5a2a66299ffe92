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

const MOTIONS = { forward: "Moving forward", reverse: "Reversing", left: "Turning left", right: "Turning right" };

/** How a chair's state, real or on screen, is shown: a tone, an icon and a title. */
export function stateWords({ state, command, parked }) {
  if (parked && state === "locked") return { tone: "calm", shape: "park", title: "Parked" };
  if (state === "locked") return { tone: "calm", shape: "lock", title: "Locked" };
  if (state === "arming") return { tone: "warn", shape: "eye", title: "Arming" };
  if (state === "armed") return { tone: "good", shape: "unlock", title: "Armed" };
  if (state === "moving") return { tone: "warn", shape: command ?? "forward", title: MOTIONS[command] ?? "Moving" };
  return { tone: "warn", shape: "warn", title: capital(state) };
}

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
export const when = (unixS) => new Date(1000 * unixS).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
