"""Deciding which runs of peaks were meant."""

from blinkpilot.events import Event, Gesture
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

NO_GESTURE = "blink0"
MOST_PEAKS = 3  # more is chewing, walking or a flutter
VERDICTS = ("unmeant", "meant")  # the labels of a model that judges runs


def confidence_needed(threshold: float, sensitivity: float) -> float:
    """`threshold` at middle sensitivity; the odds asked for are six times higher at 0, and six times lower at 1."""
    odds = threshold / (1 - threshold) * 6 ** (1 - 2 * sensitivity)
    return odds / (1 + odds)


class BlinkRecogniser:
    """Reports every Blink and SecondBlink as it happens, and a Gesture when a run ends and the model accepts it.

    The model only accepts or refuses. The peaks give the count, so no model can make a command of a single blink.
    """

    def __init__(self, bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self._model = bundle.model
        self._runs = RunFinder(bundle.recipe, info, blink, start_s)
        self._needed = [confidence_needed(each, blink.sensitivity) for each in self._runs.options.thresholds]
        self.columns = self._runs.frontend.columns

    def push(self, samples: Floats) -> list[Event]:
        events: list[Event] = []
        for found in self._runs.push(samples):
            if not isinstance(found, Run):
                events.append(found)
            elif (count := len(found.peaks_t)) <= MOST_PEAKS:
                confidence = float(self._model.probabilities(found.features[None])[0, 1])
                if confidence >= self._needed[count - 1]:
                    events.append(Gesture(found.t, f"blink{count}", confidence, found.peaks_t[0], found.peaks_t[-1]))
        return events
