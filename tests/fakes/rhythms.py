"""Simulated recordings in which each label adds a rhythm to some channels, over a background of noise."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from blinkpilot.files import Annotation, Recording
from blinkpilot.stream import Chunk, StreamInfo

# label: (frequency in Hz, amplitude on each channel in µV)
EYES = ("Fp1", "FC5", "O1"), {"eyes_open": (10, (0, 0, 0)), "eyes_closed": (10, (5, 20, 40))}
HANDS = ("C3", "Cz", "C4"), {"left": (11, (25, 5, 0)), "right": (11, (0, 5, 25))}
GAME = HANDS[0], HANDS[1] | {"rest": (11, (25, 5, 25))}
STAGES = ("C3",), {"wake": (20, (30,)), "n1": (10, (30,)), "n2": (6, (30,)), "n3": (1.2, (60,))}


def rhythmic(scene, seed=0, turn_s=5.0, rounds=3, rate_hz=160.0, strength=1.0, labels=None):
    """The labels take turns. At strength 0 the annotations have nothing to do with the signal."""
    channels, rhythms = scene
    labels, random = (labels or list(rhythms)) * rounds, np.random.default_rng(seed)
    times_s = np.arange(round(turn_s * rate_hz)) / rate_hz
    turns = [np.outer(np.sin(2 * np.pi * rhythms[label][0] * times_s), rhythms[label][1]) for label in labels]
    samples = strength * np.concatenate(turns)
    samples += lfilter([5], [1, -0.8], random.normal(size=samples.shape), axis=0)
    notes = tuple(Annotation(index * turn_s, turn_s, label) for index, label in enumerate(labels))
    info, seconds = StreamInfo(rate_hz, channels, "BCI2000"), len(samples) / rate_hz
    return Recording(
        Path(f"p{seed}.edf"), "simulated", info, seconds, lambda: iter([Chunk(samples)]), notes, f"p{seed}"
    )
