"""A signal as it is shown: raw and five rhythms, each with its spectrum and its peak."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from blinkpilot.errors import load_module
from blinkpilot.models.recipe import Part, Recipe, Signal
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

RATE_HZ = 256
TOP_HZ = 64  # of a spectrum; mains hum is in view
MAX_SECONDS = 60.0
_SEGMENT = 2 * RATE_HZ  # a spectrum is the mean over segments of this many samples
_MAX_POINTS = 800  # of a trace
_SIGNALS = (
    Signal(name="raw"),
    Signal(name="delta", low_hz=0.1, high_hz=3.5, order=6),
    Signal(name="theta", low_hz=4.0, high_hz=7.5, order=6),
    Signal(name="alpha", low_hz=8.0, high_hz=13.0, order=6),
    Signal(name="beta", low_hz=14.0, high_hz=30.0, order=6),
    Signal(name="gamma", low_hz=30.0, order=6),
)
NAMES = tuple(signal.name for signal in _SIGNALS)


class Rhythms:
    """One channel, through the same causal filters that models see."""

    def __init__(self, rate_hz: float, start_s: float = 0.0) -> None:
        self._frontend = Frontend(display_recipe(), StreamInfo(rate_hz, ("shown",)), BlinkSettings(), start_s)
        self._top_hz = min(TOP_HZ, rate_hz / 2)
        self.delay_s = self._frontend.delay_s
        self.end_s = start_s  # of the newest filtered sample

    def push(self, samples: Floats) -> None:
        for t in self._frontend.push(samples[:, None]):
            self.end_s = t - self.delay_s

    def view(self, seconds: float, names: Collection[str]) -> dict[str, Any]:
        """The latest `seconds`, or as much as there is."""
        ring = self._frontend.ring
        window = ring.latest(max(2, min(ring.count, round(seconds * RATE_HZ))))[:, 0]
        signals = {name: self._described(row) for name, row in zip(NAMES, window, strict=True) if name in names}
        shown_s = window.shape[1] / RATE_HZ
        return {"start_s": self.end_s - shown_s, "seconds": shown_s, "top_hz": self._top_hz, "signals": signals}

    def _described(self, signal: Floats) -> dict[str, Any]:
        signal = signal - signal.mean()
        spectrum = _spectrum_uv(signal)[: round(self._top_hz * _SEGMENT / RATE_HZ) + 1]
        peak = 1 + int(spectrum[1:].argmax())
        return {
            "trace_uv": _thinned(signal).round(1).tolist(),
            "spectrum_uv": spectrum.round(2).tolist(),
            "peak_hz": peak * RATE_HZ / _SEGMENT,
            "peak_uv": round(float(spectrum[peak]), 2),
        }


@cache
def display_recipe() -> Recipe:
    """The first call imports SciPy, which takes too long for the event loop."""
    recipe = Recipe(
        name="display",
        channels=("shown",),
        rate_hz=RATE_HZ,
        hop=8,
        window_s=MAX_SECONDS,
        signals=_SIGNALS,
        features=(),
        classifier=Part(kind="none"),
    )
    return load_module("blinkpilot_trainer.recipes.filter_design").with_filters(recipe)


def _spectrum_uv(signal: Floats) -> Floats:
    """Scaled so that a steady sine reads as its amplitude."""
    size = min(len(signal), _SEGMENT)
    segments = sliding_window_view(signal, size)[:: size // 2]
    taper = np.hanning(size + 2)[1:-1]
    tapered = (segments - segments.mean(axis=1, keepdims=True)) * taper
    return np.abs(np.fft.rfft(tapered, _SEGMENT)).mean(axis=0) * 2 / taper.sum()


def _thinned(signal: Floats) -> Floats:
    """Keeps each stretch's lowest and highest value, in their order, so that no blink is thinned away."""
    if len(signal) <= _MAX_POINTS:
        return signal
    size = -(-2 * len(signal) // _MAX_POINTS)
    stretches = signal[len(signal) % size :].reshape(-1, size)
    extremes = np.sort(np.stack((stretches.argmin(axis=1), stretches.argmax(axis=1)), axis=1))
    return np.take_along_axis(stretches, extremes, axis=1).ravel()
