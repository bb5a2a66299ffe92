"""Deciding which runs of peaks were meant."""

from math import log

import numpy as np

from blinkpilot.events import Burst, Event, Gesture, Refused
from blinkpilot.features import Row
from blinkpilot.gestures.refusals import TOO_MANY, TOO_SLOW, why_refused
from blinkpilot.gestures.run_features import HISTORY, NAMES, flawless, forgiving_a_retry
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

NO_GESTURE = "blink0"
MOST_PEAKS = 3  # more is chewing, walking or a flutter
VERDICTS = ("unmeant", "meant")  # the labels of a model that judges runs
_ANSWER_THRESHOLD = 0.3  # low, because an answer proves itself by its timing
_SLOW_GAPS = 1.75  # times the longest gap of a run
_PAUSE_S = 1.5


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
        self._feature_count = len(bundle.manifest.checks[0].features)  # an earlier release's model knows fewer
        self._runs = RunFinder(bundle.recipe, info, blink, start_s)
        self._needed = [confidence_needed(each, blink.sensitivity) for each in self._runs.options.thresholds]
        self._needed_to_answer = confidence_needed(_ANSWER_THRESHOLD, blink.sensitivity)
        self._taken: Run | None = None  # the latest gesture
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
        features = forgiving_a_retry(run.features)
        confidence = self._confidence(features) if count <= MOST_PEAKS else 0.0
        slow = self._too_slow(run)
        if count <= MOST_PEAKS and confidence >= self._needed[count - 1]:
            self._taken = run
            return [Burst(t, peaks_t, run.sizes_uv, True), Gesture(t, name, confidence, peaks_t[0], peaks_t[-1]), *slow]
        if count == 1:
            return [Burst(t, peaks_t, run.sizes_uv, False), *slow]
        why = TOO_MANY if count > MOST_PEAKS else why_refused(self._confidences, features)
        return [Burst(t, peaks_t, run.sizes_uv, self._could_answer(run)), Refused(t, name, *why, peaks_t[0])]

    def _too_slow(self, run: Run) -> list[Refused]:
        """Two like blinks after a pause, just too far apart to form a run, were probably meant as one."""
        first = self._taken
        if not first or len(first.peaks_t) > 1 or len(run.peaks_t) > 1:
            return []
        close = run.peaks_t[0] - first.peaks_t[0] < _SLOW_GAPS * self._runs.options.max_gap_s
        paused = first.features[NAMES.index("quiet_before")] > log(_PAUSE_S)
        sizes_uv = (*first.sizes_uv, *run.sizes_uv)
        alike = min(sizes_uv) > 0.7 * max(sizes_uv)
        return [Refused(run.t, "blink2", *TOO_SLOW, first.peaks_t[0])] if close and paused and alike else []

    def _could_answer(self, run: Run) -> bool:
        """By its shape alone, as a whole or but for a startled first blink."""
        readings = [run.features if len(run.peaks_t) <= MOST_PEAKS else None, run.less_first]
        shapes = (flawless(features, HISTORY) for features in readings if features is not None)
        return any(self._confidence(shape) >= self._needed_to_answer for shape in shapes)

    def _confidence(self, features: Row) -> float:
        return self._confidences([features])[0]

    def _confidences(self, rows: list[Row]) -> list[float]:
        table = np.array([row[: self._feature_count] for row in rows])
        return self._model.probabilities(table)[:, 1].tolist()
