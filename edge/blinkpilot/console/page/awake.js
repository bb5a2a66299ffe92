// Keeps the screen on for a wearer who cannot touch it.
//
// Over plain http there is no Wake Lock API, but browsers stay awake for a video that plays. Chromium asks only that a
// live stream be in view. Safari also wants a sound track that is not muted, which it allows only after a touch.

import { h } from "./dom.js";
import { silence } from "./sound.js";

const FRAME_MS = 1000;
let running; // aborting it lets the screen sleep
let silentTrack;

export function keepAwake(wanted) {
  if (wanted === Boolean(running)) return;
  running?.abort();
  running = wanted ? new AbortController() : null;
  if (wanted) playVideo(running.signal);
}

function playVideo(signal) {
  const canvas = h("canvas", { width: 16, height: 16 });
  const pen = canvas.getContext("2d");
  const video = h("video.awake", { playsinline: true, "aria-hidden": "true", disablepictureinpicture: true });
  Object.assign(video, { muted: true, srcObject: canvas.captureStream() });

  function play() {
    pen.fillRect(0, 0, 16, 16); // a stream has frames only while its canvas is drawn on
    if (video.paused) video.play().catch(() => (video.muted = true));
  }

  function addSound() {
    if (!video.muted || !(silentTrack ??= silence())) return;
    video.srcObject = new MediaStream([...video.srcObject.getVideoTracks(), silentTrack]);
    video.muted = false;
    play();
  }

  const timer = setInterval(play, FRAME_MS);
  addEventListener("click", addSound, { signal });
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    video.srcObject = null;
    video.remove();
  });
  document.querySelector("#stop-bar").append(video);
  play();
  addSound();
}
