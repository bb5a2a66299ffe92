"""Reporting the wearer's own gestures, each once, with no cue."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, Gesture
from blinkpilot.gestures.taught_shapes import LEAD, SPAN, Matcher, Shape, agreed
from blinkpilot.gestures.taught_traces import FRAME, Tracer
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.stream import Floats, StreamInfo
from blinkpilot.tomlfile import convert

LOOSEST_FIT = 0.55  # no model is asked about less
_WAIT = 2  # frames without a better fit, after which the gesture is over
_APART = 4  # frames before the next may begin: a clench that falters is still one clench
_SETTLING = 4  # frames in which the filters start


class Find(NamedTuple):
    """Frames are counted from the stream's first."""

    label: int  # of the shapes
    fit: float
    confidence: float
    first: int
    last: int


class Spotter:
    """Frames in, and out each Find with the frame that decided it. The model judges one fit for each shape."""

    def __init__(self, shapes: Sequence[Shape], model: OnnxModel) -> None:
        self._matchers, self._model = [Matcher(shape) for shape in shapes], model
        self._past: Floats | None = None
        self._count = 0
        self._best: Find | None = None
        self._free = LEAD + _SETTLING  # no gesture can begin before this frame

    def push(self, frames: Floats) -> list[tuple[int, Find]]:
        past = np.repeat(frames[..., :1], SPAN - 1, axis=2) if self._past is None else self._past
        traces = np.concatenate((past, frames), axis=2)
        self._past, found = traces[..., 1 - SPAN :], []
        for find in self._candidates(traces):
            found += self._concluded(find.last - 1)
            if find.first >= self._free and (not self._best or find.fit > self._best.fit):
                self._best = find
        self._count += frames.shape[2]
        return found + self._concluded(self._count - 1)

    def _candidates(self, traces: Floats) -> list[Find]:
        if all(matcher.is_still(traces) for matcher in self._matchers):
            return []
        matches = [matcher.match(traces, np.arange(SPAN - 1, traces.shape[2])) for matcher in self._matchers]
        fits = np.array([agreed(each) for each, _ in matches], np.float32).T
        if not len(rows := np.flatnonzero(fits.max(axis=1) >= LOOSEST_FIT)):
            return []
        finds = []
        for row, chances in zip(rows.tolist(), self._model.probabilities(fits[rows]), strict=True):
            if (label := int(chances.argmax()) - 1) >= 0:
                last = self._count + row
                first = last + 1 - int(matches[label][1][row])
                finds.append(Find(label, float(fits[row, label]), float(chances.max()), first, last))
        return finds

    def _concluded(self, frame: int) -> list[tuple[int, Find]]:
        best = self._best
        if not best or frame < best.last + _WAIT:
            return []
        self._best, self._free = None, best.last + _APART
        return [(best.last + _WAIT, best)]


class TaughtRecogniser:
    def __init__(self, bundle: Bundle, info: StreamInfo, start_s: float = 0.0) -> None:
        self._names, self._tracer = bundle.taught, Tracer(bundle.recipe, info, start_s)
        self._spotter = Spotter(shapes_of(bundle), bundle.model)
        self._frame_s, self._start_s = FRAME / bundle.recipe.rate_hz, start_s - self._tracer.lag_s
        self._count = 0
        self.columns = self._tracer.columns

    def push(self, samples: Floats) -> list[Event]:
        times, frames = self._tracer.push(samples)
        if not len(times):
            return []
        before, self._count = self._count, self._count + len(times)
        return [self._gesture(float(times[frame - before]), find) for frame, find in self._spotter.push(frames)]

    def _gesture(self, t: float, find: Find) -> Gesture:
        began_t, ended_t = (self._start_s + (frame + 1) * self._frame_s for frame in (find.first, find.last))
        return Gesture(t, self._names[find.label], find.confidence, began_t, ended_t)


def shapes_of(bundle: Bundle) -> list[Shape]:
    """One for each taught name, in their order."""
    recipe = bundle.recipe
    shapes = convert(recipe.features[0].options.get("shapes"), list[Shape], "the gesture model")
    if len(shapes) != len(bundle.taught) or recipe.hop % FRAME or not all(_fits_in(each, bundle) for each in shapes):
        raise BlinkpilotError("the gesture model's examples do not suit its recipe. Train it again.")
    return shapes


def _fits_in(shape: Shape, bundle: Bundle) -> bool:
    whole = all(len(each) == len(shape.channels) and len(set(map(len, each))) == 1 for each in shape.examples)
    return whole and shape.signal < len(bundle.recipe.signals) and max(shape.channels) < len(bundle.recipe.channels)
