"""The FFT of every channel, as logarithms of power in bins of equal width."""

from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import POWER_FLOOR_UV2
from blinkpilot.models.recipe import Hertz, Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert


class Options(Section, frozen=True):
    low_hz: Annotated[float, Meta(ge=0, le=2048)] = 1.0
    high_hz: Hertz = 41.0
    bin_hz: Annotated[float, Meta(ge=0.01, le=2048)] = 1.0


class Spectrum:
    """Its row runs through the bins of one channel, then those of the next."""

    def __init__(self, edges_hz: Floats, recipe: Recipe) -> None:
        self._taper = np.hanning(recipe.window)
        self._edges = np.ceil(edges_hz * recipe.window / recipe.rate_hz - 1e-9).astype(np.intp)
        self._scale = 2 / (recipe.window * np.square(self._taper).sum())  # a bin then holds its share of the variance
        self.names = [
            f"Spectrum_{signal.name}_{channel}_{hz:g}Hz"
            for signal in recipe.signals
            for channel in recipe.channels
            for hz in edges_hz[:-1]
        ]

    def __call__(self, window: Floats) -> Floats:
        power = np.square(np.abs(np.fft.rfft(window * self._taper)[..., : self._edges[-1]]))
        return np.log(np.add.reduceat(power, self._edges[:-1], axis=-1) * self._scale + POWER_FLOOR_UV2).ravel()


def build(options: dict[str, Any], recipe: Recipe) -> Spectrum:
    where = f"recipe '{recipe.name}', feature 'spectrum'"
    settings = convert(options, Options, where)
    edges_hz = np.arange(settings.low_hz, settings.high_hz + 1e-9, settings.bin_hz)
    if len(edges_hz) < 2 or edges_hz[-1] > recipe.rate_hz / 2 or settings.bin_hz * recipe.window < recipe.rate_hz:
        raise BlinkpilotError(
            f"{where}: make bin_hz at least 1 / window_s, and high_hz at least one bin above low_hz "
            "and at most rate_hz / 2."
        )
    return Spectrum(edges_hz, recipe)
