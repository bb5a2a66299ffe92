// Beeps for cues and menu items.

let audio;

// A browser allows sound only after a touch or a key.
for (const type of ["pointerup", "keydown"]) {
  addEventListener(type, () => (audio ??= new AudioContext()).resume().catch(() => {}), { capture: true });
}

export function beep(hz = 880, seconds = 0.12) {
  if (audio?.state !== "running") return;
  const tone = new OscillatorNode(audio, { frequency: hz });
  const volume = new GainNode(audio, { gain: 0.3 });
  volume.gain.setTargetAtTime(0, audio.currentTime + seconds, 0.01); // a sudden end would click
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + seconds + 0.1);
}
