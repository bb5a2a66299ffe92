"""Designing a recipe's filters, so that the bundle carries coefficients and the device needs no SciPy."""

from functools import lru_cache

from msgspec.structs import replace
from scipy import signal as scipy_signal

from blinkpilot.models.recipe import Recipe, Signal

_NOTCH_QUALITY = 15.0


def with_filters(recipe: Recipe) -> Recipe:
    """The recipe with every signal's `sections` designed from its edges."""
    return replace(recipe, signals=tuple(_designed(signal, recipe.rate_hz) for signal in recipe.signals))


@lru_cache(maxsize=256)
def _designed(signal: Signal, rate_hz: float) -> Signal:
    rows: list[list[float]] = []
    if signal.low_hz or signal.high_hz:
        kind = "lowpass" if not signal.low_hz else "highpass" if not signal.high_hz else "bandpass"
        edges = [signal.low_hz, signal.high_hz] if kind == "bandpass" else signal.low_hz or signal.high_hz
        rows += scipy_signal.butter(signal.order, edges, kind, fs=rate_hz, output="sos").tolist()
    for notch_hz in signal.notch_hz:
        numerator, denominator = scipy_signal.iirnotch(notch_hz, _NOTCH_QUALITY, fs=rate_hz)
        rows.append(numerator.tolist() + denominator.tolist())
    return replace(signal, sections=tuple(map(tuple, rows)))
