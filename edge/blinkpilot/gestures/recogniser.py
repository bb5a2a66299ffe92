"""Deciding which runs of peaks were meant."""

import numpy as np

from blinkpilot.events import Burst, Event, Gesture, Refused
from blinkpilot.gestures.refusals import TOO_MANY, why_refused
from blinkpilot.gestures.run_features import HISTORY, flawless
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

NO_GESTURE = "blink0"
MOST_PEAKS = 3  # more is chewing, walking or a flutter
VERDICTS = ("unmeant", "meant")  # the labels of a model that judges runs
_ANSWER_THRESHOLD = 0.1  # low, because an answer proves itself by its timing


def confidence_needed(threshold: float, sensitivity: float) -> float:
    """`threshold` at middle sensitivity; the odds asked for are six times higher at 0, and six times lower at 1."""
    odds = threshold / (1 - threshold) * 6 ** (1 - 2 * sensitivity)
    return odds / (1 + odds)


class BlinkRecogniser:
    """Reports every Blink as it happens. When a run ends it reports a Burst, and then a Gesture or why there is none.

    The model only accepts or refuses. The peaks give the count, so no model can make a command of a single blink.
    """

    def __init__(self, bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self._model = bundle.model
        self._runs = RunFinder(bundle.recipe, info, blink, start_s)
        self._needed = [confidence_needed(each, blink.sensitivity) for each in self._runs.options.thresholds]
        self._needed_to_answer = confidence_needed(_ANSWER_THRESHOLD, blink.sensitivity)
        self.columns = self.blink_channels = self._runs.columns

    @property
    def sign(self) -> int:
        """+1 while blinks are read as going up and -1 as down; 0 until the signal shows it, if nothing else says."""
        return self._runs.sign

    def push(self, samples: Floats) -> list[Event]:
        events: list[Event] = []
        for found in self._runs.push(samples):
            events += self._judge(found) if isinstance(found, Run) else [found]
        return events

    def _judge(self, run: Run) -> list[Event]:
        t, peaks_t, count = run.t, run.peaks_t, len(run.peaks_t)
        name = f"blink{count}"
        if count > MOST_PEAKS:
            return [Burst(t, peaks_t, run.sizes_uv, False), Refused(t, name, *TOO_MANY, peaks_t[0])]
        rows = np.array([run.features, flawless(run.features, HISTORY)])
        confidence, by_shape = self._model.probabilities(rows)[:, 1].tolist()
        taken = confidence >= self._needed[count - 1]
        burst = Burst(t, peaks_t, run.sizes_uv, taken or by_shape >= self._needed_to_answer)
        if taken:
            return [burst, Gesture(t, name, confidence, peaks_t[0], peaks_t[-1])]
        if count > 1:
            return [burst, Refused(t, name, *why_refused(self._model, run.features), peaks_t[0])]
        return [burst]
