"""Choosing the recogniser that runs a bundle on a stream: samples in, events out, and no I/O."""

from typing import Protocol

from blinkpilot.events import Event, Prediction
from blinkpilot.features import Features
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import Floats, StreamInfo


class Recogniser(Protocol):
    @property
    def columns(self) -> list[int]:
        """The source's channels that it reads."""

    def push(self, samples: Floats) -> list[Event]:
        """Takes finite (samples, channels) in µV. An event's `t` is when the sample that decided it arrived."""


class WindowRecogniser:
    """Reports a Prediction for every window."""

    def __init__(self, bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self._bundle = bundle
        self._windows = Windows(bundle.recipe, info, blink, start_s)
        self._features = Features(bundle.recipe)
        self.columns = self._windows.frontend.columns

    def push(self, samples: Floats) -> list[Event]:
        bundle = self._bundle
        events: list[Event] = []
        for t, window in self._windows.push(samples):
            probabilities = bundle.model.probabilities(self._features(window)[None])[0]
            best = int(probabilities.argmax())
            events.append(Prediction(t, bundle.recipe.name, bundle.labels[best], float(probabilities[best])))
        return events


def start_recogniser(bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> Recogniser:
    """A fresh recogniser whose first sample is at `start_s`. Raises BlinkpilotError if the source cannot feed it."""
    if bundle.recipe.trigger == "peaks":
        from blinkpilot.gestures.recogniser import BlinkRecogniser

        return BlinkRecogniser(bundle, info, blink, start_s)
    if bundle.is_taught:
        from blinkpilot.gestures.taught import TaughtRecogniser

        return TaughtRecogniser(bundle, info, start_s)
    if bundle.counts_blinks:
        from blinkpilot.gestures.windowed import WindowedBlinkRecogniser

        return WindowedBlinkRecogniser(bundle, info, blink, start_s)
    return WindowRecogniser(bundle, info, blink, start_s)
