"""The feature that gives statistics of each filtered signal and of its spectrum."""

from typing import Any

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.measures import PUBLISHED, STATISTICS, measure, spectrum
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert

SPECTRUM = "fft_"  # "fft_alpha" is the spectrum of the signal "alpha"
_MIN_SAMPLES = 8


def heading(statistic: str, signal: str) -> str:
    """A column's name in the published layout, such as Mean_Raw or RMS_FFT_Alpha."""
    domain = "FFT_" if signal.startswith(SPECTRUM) else ""
    return f"{STATISTICS[statistic][0]}_{domain}{signal.removeprefix(SPECTRUM).capitalize()}"


class Options(Section, frozen=True):
    signals: tuple[str, ...] = ()  # none: all the recipe's signals, without their spectra
    statistics: tuple[str, ...] = PUBLISHED


class Statistics:
    """Values are ordered by statistic, then by signal (spectra last), then by channel."""

    def __init__(self, options: Options, recipe: Recipe) -> None:
        signals = options.signals or tuple(signal.name for signal in recipe.signals)
        timed = [name for name in signals if not name.startswith(SPECTRUM)]
        spectra = [name for name in signals if name.startswith(SPECTRUM)]
        self._timed, self._spectra = _selector(timed, recipe), _selector(spectra, recipe)
        self._statistics, self._bin_hz = options.statistics, recipe.rate_hz / recipe.window
        channels = [f"_{name}" for name in recipe.channels] if len(recipe.channels) > 1 else [""]
        self.names = [
            heading(s, signal) + c for s in options.statistics for signal in timed + spectra for c in channels
        ]

    def __call__(self, window: Floats) -> Floats:
        size, parts = window.shape[-1], []
        if self._timed:
            parts.append(measure(window[self._timed].reshape(-1, size), self._statistics, self._bin_hz))
        if self._spectra:
            amplitudes = spectrum(window[self._spectra].reshape(-1, size))
            parts.append(measure(amplitudes, self._statistics, self._bin_hz, is_spectrum=True))
        return (parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)).ravel()


def _selector(names: list[str], recipe: Recipe) -> slice | list[int]:
    """Where the signals are in a window: a slice if they are neighbours, which saves a copy."""
    places = [recipe.signal_index(name.removeprefix(SPECTRUM)) for name in names]
    if places and places == list(range(places[0], places[-1] + 1)):
        return slice(places[0], places[-1] + 1)
    return places


def build(options: dict[str, Any], recipe: Recipe) -> Statistics:
    where = f"recipe '{recipe.name}', statistics"
    chosen = convert(options, Options, where)
    signals = [prefix + signal.name for prefix in ("", SPECTRUM) for signal in recipe.signals]
    for what, names, known in (("signal", chosen.signals, signals), ("statistic", chosen.statistics, STATISTICS)):
        for name in names:
            if name not in known:
                raise BlinkpilotError(f"{where}: there is no {what} '{name}'. Choose from {', '.join(known)}.")
            if names.count(name) > 1:
                raise BlinkpilotError(f"{where}: the {what} '{name}' is listed twice. Remove one.")
    if not chosen.statistics or recipe.window < _MIN_SAMPLES:
        raise BlinkpilotError(f"{where}: give at least one statistic, and a window of {_MIN_SAMPLES} samples or more.")
    return Statistics(chosen, recipe)
