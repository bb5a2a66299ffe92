"""Deciding which runs of peaks were meant."""

from blinkpilot.events import Event, Gesture
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

NO_GESTURE = "blink0"
MOST_PEAKS = 4  # one may be a ripple that the model sees through; more is chewing, walking or a flutter


def confidence_needed(threshold: float, sensitivity: float) -> float:
    """`threshold` at middle sensitivity; the odds asked for are nine times higher at 0, and nine times lower at 1."""
    odds = threshold / (1 - threshold) * 9 ** (1 - 2 * sensitivity)
    return odds / (1 + odds)


class BlinkRecogniser:
    """Reports every Blink and SecondBlink as it happens, and a Gesture when a run ends and the model accepts it."""

    def __init__(self, bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self._bundle = bundle
        self._runs = RunFinder(bundle.recipe, info, blink, start_s)
        self._needed = confidence_needed(self._runs.options.threshold, blink.sensitivity)
        self.columns = self._runs.frontend.columns

    def push(self, samples: Floats) -> list[Event]:
        events: list[Event] = []
        for found in self._runs.push(samples):
            if not isinstance(found, Run):
                events.append(found)
            elif (gesture := self._judge(found)) and gesture.confidence >= self._needed:
                events.append(gesture)
        return events

    def _judge(self, run: Run) -> Gesture | None:
        count = len(run.peaks_t)
        if count > MOST_PEAKS:
            return None
        probabilities = self._bundle.model.probabilities(run.features[None])[0].tolist()
        # Whatever the model says, a gesture never has more blinks than there were peaks.
        possible = {f"blink{blinks}" for blinks in range(1, count + 1)}
        choices = [pair for pair in zip(probabilities, self._bundle.labels, strict=True) if pair[1] in possible]
        if not choices:
            return None
        confidence, name = max(choices)
        return Gesture(run.t, name, confidence, run.peaks_t[0], run.peaks_t[-1])
