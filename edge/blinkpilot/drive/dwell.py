"""Turning a model's flickering predictions into one decision."""

from collections.abc import Collection
from math import inf

from blinkpilot.events import Prediction

_ROUNDING_S = 1e-6  # or a dwell of a whole number of steps would sometimes wait for one more


class Dwell:
    """Waits for any of `labels` to be predicted without a break, at `confidence` or more, for `dwell_s`."""

    def __init__(self, labels: Collection[str], confidence: float, dwell_s: float) -> None:
        self._labels, self._confidence, self._dwell_s = labels, confidence, dwell_s
        self.since_t = inf  # the first prediction of the present run, if there is one
        self.active = False  # the present run has lasted long enough

    def update(self, prediction: Prediction) -> bool:
        """True once in each run, at the prediction that completes the dwell."""
        if prediction.label not in self._labels or prediction.confidence < self._confidence:
            self.since_t, self.active = inf, False
            return False
        self.since_t = min(self.since_t, prediction.t)
        completed = not self.active and prediction.t - self.since_t > self._dwell_s - _ROUNDING_S
        self.active |= completed
        return completed
