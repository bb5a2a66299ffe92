"""The size and the peak frequency of each rhythm."""

from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from blinkpilot.features.measures import spectrum
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert

MEASURES = ("Amplitude", "SD", "Variance", "PeakHz")


class Options(Section, frozen=True):
    gain: Annotated[float, Meta(gt=0, le=1e6)] = 1.0


class Rhythms:
    """Amplitude is the mean of the rectified signal. Each measure is averaged over the channels."""

    def __init__(self, options: Options, recipe: Recipe) -> None:
        self._gain, self._bin_hz = options.gain, recipe.rate_hz / recipe.window
        self.names = [f"{measure}_{signal.name}" for measure in MEASURES for signal in recipe.signals]

    def __call__(self, window: Floats) -> Floats:
        signals = window * self._gain
        variance = signals.var(axis=-1)
        peak_hz = spectrum(signals).argmax(axis=-1) * self._bin_hz
        return np.mean([np.abs(signals).mean(axis=-1), np.sqrt(variance), variance, peak_hz], axis=-1).ravel()


def build(options: dict[str, Any], recipe: Recipe) -> Rhythms:
    return Rhythms(convert(options, Options, f"recipe '{recipe.name}', feature 'rhythms'"), recipe)
