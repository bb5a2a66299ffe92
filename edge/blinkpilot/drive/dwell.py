"""Turning a model's flickering predictions into one decision."""

from collections.abc import Collection

from blinkpilot.events import Prediction


class Dwell:
    """Waits for any of `labels` to be predicted without a break, at `confidence` or more, for `dwell_s`."""

    def __init__(self, labels: Collection[str], confidence: float, dwell_s: float) -> None:
        self._labels, self._confidence, self._dwell_s = labels, confidence, dwell_s
        self.since_t: float | None = None  # the first prediction of the present run
        self.active = False  # the present run has lasted long enough

    def update(self, prediction: Prediction) -> bool:
        """True once in each run, at the prediction that completes the dwell."""
        if prediction.label not in self._labels or prediction.confidence < self._confidence:
            self.since_t, self.active = None, False
            return False
        if self.since_t is None:
            self.since_t = prediction.t
        # Rounded, so that a dwell of a whole number of steps never waits one more for a last binary digit.
        completed = not self.active and round(prediction.t - self.since_t, 6) >= self._dwell_s
        self.active |= completed
        return completed
