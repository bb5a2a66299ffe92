"""Simulated wearers of every kind, and their gestures spliced into real idle signal."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.runs import Run
from blinkpilot.simulation.recordings import MARGIN_S, simulated_recording
from blinkpilot.simulation.shapes import LEAD_S, Traits, blinks, through_headset
from blinkpilot.stream import Chunk, Floats, StreamInfo
from blinkpilot_trainer.data.trials import LABELS, NATURAL

_CLEAR_S = 0.8  # a spliced gesture keeps at least this far from the recording's own blinks, as a wearer would
_LEAST_PAUSE_S = 0.8  # from a natural blink to a gesture
_RETRY_CHANCE = 0.35  # that a double or a triple is made again at once


def random_traits(rng: np.random.Generator) -> Traits:
    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    highpass_hz, order, size_uv = (
        (0.0, 1, between(170, 550)),  # coupled for DC, like a Cyton
        (between(0.5, 1.8), 1, between(120, 420)),  # like a Muse
        (between(1.0, 3.2), 2, between(55, 200)),  # like a MindWave
    )[rng.integers(3)]
    closing_s = between(0.05, 0.12)
    return Traits(
        size_uv=size_uv,
        gap_s=between(0.18, 0.54),
        unevenness=rng.uniform(0.04, 0.13) if rng.random() < 0.7 else rng.uniform(0.13, 0.22),
        later_size=rng.uniform(0.85, 1.1) if rng.random() < 0.7 else rng.uniform(0.6, 0.85),
        closing_s=closing_s,
        opening_s=closing_s * between(1.0, 2.4),
        highpass_hz=highpass_hz,
        highpass_order=order,
        noise_uv=min(between(3, 16), size_uv / 8),
        alpha_uv=min(between(1, 9), size_uv / 16),
        natural_per_min=between(3, 25),
        natural_size=rng.uniform(0.4, 1.0),
        artefacts_per_min=between(1, 12),
    )


def simulated_crowd(people: int, seed: int) -> Iterator[Recording]:
    """For each simulated person, a run of gestures and then natural blinking with artefacts."""
    rng = np.random.default_rng(seed)
    for _ in range(people):
        labels = rng.permutation([*LABELS, *LABELS, *LABELS, "blink0"]).tolist()
        traits = random_traits(rng)
        yield simulated_recording(
            labels,
            seed=int(rng.integers(1 << 31)),
            traits=traits,
            every_s=1.2 + 2 * traits.gap_s + rng.exponential(2.0),
            idle_s=30.0,
            rate_hz=128.0,
        )


def ordinary_crowd(people: int, seed: int) -> Iterator[Recording]:
    """Wearers near the simulator's default, whose kind of MindWave the wider crowd seldom draws."""
    rng, usual = np.random.default_rng(seed), Traits()
    for _ in range(people):
        size_uv, gap_s, noise_uv = rng.lognormal(0, 0.15, 3) * (usual.size_uv, usual.gap_s, usual.noise_uv)
        traits = replace(usual, size_uv=size_uv, gap_s=gap_s, noise_uv=noise_uv)
        yield simulated_recording(LABELS[1:] * 6, seed=int(rng.integers(1 << 31)), traits=traits, rate_hz=128.0)


def spliced(wave: Floats, rate_hz: float, runs: list[Run], traits: Traits, rng: np.random.Generator) -> Recording:
    """`wave` (blinks up) with gestures added in its quiet stretches. `runs` are its own blinks and artefacts.

    Half of the time a gesture is simulated, and otherwise it is made of the wearer's own natural blinks.
    """
    wave, annotations = wave.copy(), []
    busy_s = np.array([t for run in runs for t in run.peaks_t])
    own = _own_blinks(wave, rate_hz, busy_s) if rng.random() < 0.5 else []
    every_s, pause_s, at_s = rng.uniform(2.0, 7.0), rng.uniform(_LEAST_PAUSE_S, 3.0), 2.0
    count, again = 1, False
    while at_s < len(wave) / rate_hz - 4:
        count = count if again else int(rng.integers(1, 4))
        gesture, peaks_s = blinks(count, traits, rate_hz, rng)
        if len(own) >= 3 and traits.gap_s > 0.24:
            gesture = _from_own(own, peaks_s, rate_hz, traits, rng)
        if np.any((busy_s > at_s + peaks_s[0] - pause_s) & (busy_s < at_s + peaks_s[-1] + _CLEAR_S)):
            at_s += 0.3
            continue
        start = round(at_s * rate_hz)
        wave[start : start + len(gesture)] += gesture[: len(wave) - start]
        span_s = peaks_s[-1] - peaks_s[0] + 2 * MARGIN_S
        annotations.append(Annotation(at_s + peaks_s[0] - MARGIN_S, span_s, LABELS[count]))
        again = count > 1 and rng.random() < _RETRY_CHANCE
        if again:
            at_s += peaks_s[-1] - peaks_s[0] + rng.uniform(0.9, 2.2)
        else:
            at_s += max(every_s * rng.uniform(0.7, 1.3), peaks_s[-1] + 1.0)
    return as_recording(wave, rate_hz, annotations)


def as_recording(wave: Floats, rate_hz: float, annotations: list[Annotation] | None = None) -> Recording:
    """One channel in which blinks go up. With no annotations given, all of it is natural."""
    seconds = len(wave) / rate_hz
    notes = [Annotation(0.0, seconds, NATURAL)] if annotations is None else annotations
    info = StreamInfo(rate_hz, ("Fp1",), "MindWave")
    return Recording(Path("spliced"), "spliced", info, seconds, lambda: iter([Chunk(wave[:, None])]), tuple(notes))


def as_mindwave(wave: Floats, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Another headset's signal as a MindWave might have seen it: smaller, and high-passed."""
    headset = replace(Traits(), highpass_hz=rng.uniform(1.0, 2.5), highpass_order=int(rng.integers(1, 3)))
    return through_headset(wave - np.median(wave), headset, rate_hz) * rng.uniform(0.6, 1.2)


def _own_blinks(wave: Floats, rate_hz: float, peaks_s: Floats) -> list[Floats]:
    """The larger half of the lone blinks, each cut out with its peak at LEAD_S and faded at both ends."""
    size = round((LEAD_S + 0.75) * rate_hz)
    fade = np.interp(np.arange(size) / rate_hz, (0, 0.08, 0.6, LEAD_S + 0.75), (0, 1, 1, 0))
    cuts = []
    for peak_s in peaks_s:
        start = round((peak_s - LEAD_S) * rate_hz)
        if np.sum(np.abs(peaks_s - peak_s) < 1.0) == 1 and 0 <= start < len(wave) - size:
            cut = wave[start : start + size]
            cut = (cut - cut[: size // 12].mean()) * fade
            if 70 < cut.max() < 600 and abs(cut.argmax() / rate_hz - LEAD_S) < 0.04 and cut.min() > -1.2 * cut.max():
                cuts.append(cut)
    return sorted(cuts, key=np.max)[len(cuts) // 2 :]


def _from_own(
    own: list[Floats], peaks_s: list[float], rate_hz: float, traits: Traits, rng: np.random.Generator
) -> Floats:
    gesture = np.zeros(round((peaks_s[-1] + 1) * rate_hz))
    size_uv = own[rng.integers(len(own))].max() * rng.uniform(0.95, 1.7)
    for index, peak_s in enumerate(peaks_s):
        cut, start = own[rng.integers(len(own))], round((peak_s - LEAD_S) * rate_hz)
        share = (traits.later_size if index else 1.0) * rng.lognormal(0, traits.unevenness)
        gesture[start : start + len(cut)] += cut * size_uv * share / cut.max()
    return gesture
