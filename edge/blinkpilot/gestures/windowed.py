"""Live gestures from a model that counts the blinks in a window.

Asked about every window, such a model reports each gesture many times, and natural blinks hundreds of times an
hour. So the starter model says when a run of blinks has ended, and the window model only names it. Blinks and
Bursts come straight from the starter, so an answer to a prompt never waits for the window model, nor trusts it.
"""

from collections import deque

from blinkpilot.events import Event, Gesture, Refused
from blinkpilot.features import Features
from blinkpilot.gestures.recogniser import BlinkRecogniser, confidence_needed
from blinkpilot.gestures.refusals import UNCLEAR
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import Floats, StreamInfo

# A run's window is the first to end this long after its last peak. The trainer places its examples by the same rule.
# The narrow bands ring that long, and the starter waits about as long for a further blink anyway.
TAIL_S = 0.55
_KEPT_S = 2.0  # of windows: longer than the starter takes to decide
_GESTURES = ("blink1", "blink2", "blink3")


class WindowedBlinkRecogniser:
    def __init__(self, bundle: Bundle, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        recipe = bundle.recipe
        self._bundle, self._features = bundle, Features(recipe)
        self._starter = BlinkRecogniser(load_bundle(), info, blink, start_s)
        self._windows = Windows(recipe, info, blink, start_s)
        kept = round(_KEPT_S * recipe.rate_hz / (recipe.hop * recipe.hops_per_step)) + 1
        self._recent: deque[tuple[float, Floats]] = deque(maxlen=kept)
        self._runs: deque[Gesture] = deque()  # the starter's, waiting for their windows
        self._least_confidence = confidence_needed(0.5, blink.sensitivity)
        self.blink_channels = self._starter.blink_channels
        self.columns = sorted({*self.blink_channels, *self._windows.frontend.columns})

    @property
    def sign(self) -> int:
        return self._starter.sign

    def push(self, samples: Floats) -> list[Event]:
        events: list[Event] = []
        for event in self._starter.push(samples):
            if isinstance(event, Gesture):
                self._runs.append(event)
            else:
                events.append(event)
        for t, window in self._windows.push(samples):
            self._recent.append((t, window.copy()))
            while self._runs and t >= max(self._runs[0].t, self._runs[0].ended_t + TAIL_S):
                events += self._named(self._runs.popleft(), t)
        return sorted(events, key=lambda event: event.t)

    def _named(self, run: Gesture, t: float) -> list[Event]:
        window = next(window for end_t, window in self._recent if end_t >= run.ended_t + TAIL_S)
        probabilities = self._bundle.model.probabilities(self._features(window)[None])[0]
        name, confidence = self._bundle.labels[int(probabilities.argmax())], float(probabilities.max())
        refusal: list[Event] = [] if run.name == "blink1" else [Refused(t, run.name, *UNCLEAR, run.began_t)]
        if name not in _GESTURES:
            return refusal
        if _GESTURES.index(name) > _GESTURES.index(run.name):
            # The window may also hold earlier, natural blinks. They must not make a command of a smaller gesture.
            name, confidence = run.name, run.confidence
        if name != "blink1" and confidence < self._least_confidence:
            return refusal
        return [Gesture(t, name, confidence, run.began_t, run.ended_t)]
