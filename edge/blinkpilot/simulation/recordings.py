"""Simulated recordings with annotated gestures."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.simulation.shapes import LEAD_S
from blinkpilot.simulation.synthesiser import Synthesiser, Traits
from blinkpilot.stream import Chunk, StreamInfo

MARGIN_S = 0.15  # an annotation starts this long before the first peak, and ends this long after the last
_SETTLE_S = 3.0


def simulated_recording(
    labels: Sequence[str],
    *,
    seed: int = 0,
    traits: Traits | None = None,
    every_s: float = 4.0,
    idle_s: float = 0.0,
    rate_hz: float = 512.0,
) -> Recording:
    """A MindWave recording with one of `labels` every `every_s`, then `idle_s` of none.

    They are blink0 to blink3, long_blink and clench.
    """
    synthesiser = Synthesiser(traits, seed, rate_hz)
    pieces, annotations = [], []

    def wait(seconds: float) -> None:
        pieces.append(synthesiser.read(round(seconds * rate_hz)))

    wait(_SETTLE_S)
    pause_s = min(1.8, every_s / 2)  # eyes still before each gesture
    for label in labels:
        synthesiser.hold_still(pause_s)
        wait(pause_s)
        if ended_s := synthesiser.own_gesture(label) if not label[-1].isdigit() else None:
            began_s = synthesiser.now_s + LEAD_S - MARGIN_S
            annotations.append(Annotation(began_s, ended_s + MARGIN_S - began_s, label))
        elif count := int(label.removeprefix("blink")):
            peaks_s = synthesiser.gesture(count)
            annotations.append(Annotation(peaks_s[0] - MARGIN_S, peaks_s[-1] - peaks_s[0] + 2 * MARGIN_S, label))
        else:
            synthesiser.hold_still(2.2)
            annotations.append(Annotation(synthesiser.now_s + MARGIN_S, 1.0, label))
        wait(every_s - pause_s)
    if labels and idle_s:
        annotations.append(Annotation(synthesiser.now_s, idle_s, "natural"))
    wait(idle_s + 2.0)
    samples = np.concatenate(pieces)[:, None]
    return Recording(
        path=Path(f"simulated-{seed}.edf"),
        format="simulated",
        info=StreamInfo(rate_hz, ("Fp1",), "MindWave"),
        seconds=len(samples) / rate_hz,
        chunks=lambda: iter([Chunk(samples)]),
        annotations=tuple(annotations),
        person=f"simulated-{seed}",
    )
