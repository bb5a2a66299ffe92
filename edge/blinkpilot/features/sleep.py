"""What a sleep scorer looks for in an epoch: the balance of rhythms, bursts such as spindles, and slow waves."""

from typing import Any

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import POWER_FLOOR_UV2
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats

SLOW_WAVE_UV = 75.0  # peak to peak, as in the scoring manuals
_SLOW_WAVE_S = 2


class SleepFeatures:
    """The recipe's first signal is the broad band. The others are rhythms, slowest first."""

    def __init__(self, recipe: Recipe) -> None:
        self._second = round(recipe.rate_hz)
        signals = [signal.name for signal in recipe.signals]
        measures = [f"{measure}_{name}" for measure in ("Level", "Burst") for name in signals]
        measures += [f"{measure}_{name}" for measure in ("Power", "Share", "ShareSpread") for name in signals[1:]]
        measures += ["Mobility", "Complexity", "Kurtosis", "SlowWaves"]
        self.names = [f"{measure}_{channel}" for measure in measures for channel in recipe.channels]

    def __call__(self, window: Floats) -> Floats:
        # Taken second by second, so that one movement does not speak for the whole epoch.
        power = np.square(_pieces(window, self._second)).mean(axis=-1) + POWER_FLOOR_UV2
        level, high = np.log(np.percentile(power, [50, 90], axis=-1))
        total = np.log(power.mean(axis=-1))
        share = np.log(power[1:] / power[1:].sum(axis=0))
        slow_waves = np.ptp(_pieces(window[1], _SLOW_WAVE_S * self._second), axis=-1) > SLOW_WAVE_UV
        rhythms = (level, high - level, total[1:] - total[0], share.mean(axis=-1), share.std(axis=-1))
        return np.vstack((*rhythms, _shape(window[0]), slow_waves.mean(axis=-1))).ravel()


def _pieces(signal: Floats, size: int) -> Floats:
    """(..., samples) as (..., pieces, size), without the oldest samples if they do not fill a piece."""
    return signal[..., signal.shape[-1] % size :].reshape(*signal.shape[:-1], -1, size)


def _shape(broad: Floats) -> Floats:
    """Logarithms of Hjorth's mobility and complexity and of kurtosis, as (3, channels)."""
    level, slope, bend = (np.diff(broad, order).var(axis=-1) + POWER_FLOOR_UV2 for order in range(3))
    fourth = np.square(np.square(broad)).mean(axis=-1) + POWER_FLOOR_UV2**2
    return np.log([np.sqrt(slope / level), np.sqrt(bend * level) / slope, fourth / level**2])


def build(options: dict[str, Any], recipe: Recipe) -> SleepFeatures:
    if options or len(recipe.signals) < 3 or recipe.window_s < 2 * _SLOW_WAVE_S:
        raise BlinkpilotError(
            f"recipe '{recipe.name}': the feature 'sleep' takes no options. It needs a window of "
            f"{2 * _SLOW_WAVE_S} s or more, and a broad signal followed by two or more rhythms."
        )
    return SleepFeatures(recipe)
