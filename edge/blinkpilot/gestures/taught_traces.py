"""What a taught gesture is looked for in: each signal of each channel, boiled down to one value a frame."""

import numpy as np

from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

FRAME = 8  # samples at the recipe's rate
_MUSCLE_FROM_HZ = 15.0
_SMOOTHED = 3  # frames: the power of a muscle's noise swings too much within one
_QUIETEST_UV2 = 0.25


def is_muscle(recipe: Recipe, signal: int) -> bool:
    """A band this high has no shape worth keeping, so its trace is the logarithm of its strength."""
    return (recipe.signals[signal].low_hz or 0.0) >= _MUSCLE_FROM_HZ


class Tracer:
    def __init__(self, recipe: Recipe, info: StreamInfo, start_s: float = 0.0) -> None:
        self._frontend = Frontend(recipe, info, BlinkSettings(), start_s)
        self._hop, self.columns = recipe.hop, self._frontend.columns
        self._muscles = [index for index in range(len(recipe.signals)) if is_muscle(recipe, index)]
        self._shape = (len(recipe.signals), len(recipe.channels))
        self._powers = np.zeros((len(self._muscles), len(recipe.channels), _SMOOTHED - 1))
        self._nothing = (np.empty(0), np.empty((*self._shape, 0)))
        self._waiting: list[Floats] = []  # raw samples, kept until they can complete a hop
        self._ratio, self._taken, self._owed = info.rate_hz / recipe.rate_hz, 0, 0
        self.lag_s = self._frontend.delay_s + 1.5 * FRAME / recipe.rate_hz  # from a movement to the end of its frame

    def push(self, samples: Floats) -> tuple[Floats, Floats]:
        """The stream's time when each new frame was known, and the frames as (signals, channels, frames)."""
        self._waiting.append(samples.copy())
        self._owed -= len(samples)
        if self._owed > 0:
            return self._nothing
        samples, self._waiting = np.concatenate(self._waiting), []
        hops = [(t, self._frontend.ring.latest(self._hop).copy()) for t in self._frontend.push(samples)]
        self._taken += len(samples)
        self._owed = int((self._frontend.ring.count + self._hop - 1) * self._ratio) - self._taken
        if not hops:
            return self._nothing
        filtered = np.concatenate([hop for _, hop in hops], axis=2).reshape(*self._shape, -1, FRAME)
        frames = filtered.sum(axis=3) / FRAME
        if self._muscles:
            frames[self._muscles] = self._strengths(filtered[self._muscles])
        return np.array([t for t, _ in hops]).repeat(self._hop // FRAME), frames

    def _strengths(self, filtered: Floats) -> Floats:
        powers = np.concatenate((self._powers, np.square(filtered).sum(axis=3)), axis=2)
        self._powers, count = powers[..., 1 - _SMOOTHED :], filtered.shape[2]
        summed = sum(powers[..., at : at + count] for at in range(_SMOOTHED))
        return 0.5 * np.log(summed / (_SMOOTHED * FRAME) + _QUIETEST_UV2)
