// Beeps for cues and menu items.

let audio;

// A browser allows sound only after a touch or a key.
for (const type of ["pointerup", "keydown"]) {
  addEventListener(type, () => (audio ??= new AudioContext()).resume().catch(() => {}), { capture: true });
}

/** A track of silence, or null until sound is allowed. */
export function silence() {
  if (audio?.state !== "running") return null;
  const [source, sink] = [new ConstantSourceNode(audio, { offset: 0 }), audio.createMediaStreamDestination()];
  source.connect(sink);
  source.start();
  return sink.stream.getAudioTracks()[0];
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
