"""The shape of an epoch's spectrum and how it changes from moment to moment, with no measure of size.

Every value is a ratio, so an amplifier's gain, a thick skull or a wrong unit changes none of them.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import POWER_FLOOR_UV2
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats

_FRAME_S = 2  # short enough to hold one spindle or K-complex
_EDGES_HZ = (0.5, 1.5, 3, 5, 7.5, 10, 12, 15, 18, 22)
_FIRST_STEADY = 2  # the level is taken from the bands above 3 Hz, which slow waves and eye movements leave alone
# name: the percentiles that are taken of it, over the epoch's frames
_SIGNS = {"Spindle": (50, 90, 100), "Alpha": (10, 50, 90), "Beta": (10, 50, 90), "Slow": (25, 75, 90, 100)}


class SleepShape:
    """Of the recipe's first signal, which must span 0.5 to 22 Hz."""

    def __init__(self, recipe: Recipe) -> None:
        self._taper = np.hanning(round(_FRAME_S * recipe.rate_hz))
        measures = [f"{measure}_{hz:g}Hz" for measure in ("Shape", "Burst") for hz in _EDGES_HZ[:-1]]
        measures += [f"{sign}_P{share}" for sign, shares in _SIGNS.items() for share in shares]
        self.names = [f"{measure}_{channel}" for channel in recipe.channels for measure in (*measures, "Turns")]

    def __call__(self, window: Floats) -> Floats:
        return np.concatenate([self._of_channel(wave) for wave in window[0]])

    def _of_channel(self, wave: Floats) -> Floats:
        frames = sliding_window_view(wave, len(self._taper))[:: len(self._taper) // 4]
        power = np.square(np.abs(np.fft.rfft(frames * self._taper))) + POWER_FLOOR_UV2

        def band(low_hz: float, high_hz: float) -> Floats:
            return np.log(power[:, round(low_hz * _FRAME_S) : round(high_hz * _FRAME_S)].mean(axis=1))

        usual, high = np.percentile(list(map(band, _EDGES_HZ[:-1], _EDGES_HZ[1:])), [50, 90], axis=1)
        level, theta = usual[_FIRST_STEADY:].mean(), band(2, 7)
        spindle = band(11.5, 15.5) - (band(7.5, 10.5) + band(17, 22)) / 2  # a peak, not a slope
        signs = (spindle, band(8, 11.5) - theta, band(16, 22) - theta, band(0.5, 3) - level)
        turns = np.log(np.mean(np.diff(np.diff(wave) > 0)) + 1e-3)
        return np.hstack((usual - level, high - usual, *map(np.percentile, signs, _SIGNS.values()), turns))


def build(options: dict[str, Any], recipe: Recipe) -> SleepShape:
    if options or recipe.rate_hz < 2 * _EDGES_HZ[-1] or recipe.window_s < 2 * _FRAME_S:
        raise BlinkpilotError(
            f"recipe '{recipe.name}': the feature 'sleep-shape' takes no options. It needs a window of "
            f"{2 * _FRAME_S} s or more, and a rate_hz of {2 * _EDGES_HZ[-1]} or more."
        )
    return SleepShape(recipe)
