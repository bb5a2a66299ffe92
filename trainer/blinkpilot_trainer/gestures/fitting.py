"""For each gesture: the view that shows it best, its examples, and the fit that tells it from everything else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import softmax

from blinkpilot.gestures.taught import LOOSEST_FIT
from blinkpilot.gestures.taught_shapes import SPAN, Matcher, Shape, agreed
from blinkpilot.gestures.taught_traces import is_muscle
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Rows
from blinkpilot_trainer.classifiers.graph import Graph
from blinkpilot_trainer.gestures.examples import Tries, View, ends_of, typical_shape
from blinkpilot_trainer.gestures.takes import Mask, Take

_USUAL_FIT = 0.85  # asked of a gesture that is made very evenly: on another day it will fit less well
_LEEWAY, _CLEARANCE = 0.06, 0.02  # below the wearer's poorer tries, and above whatever else came close
_AMPLE_MARGIN = 0.15
_VIEW_COST = 0.03  # of margin, for each step away from the blink channels: they carry over best
_MOST_CHANNELS = 6
_FALSE_PER_HOUR = 3.0
_STEEPNESS = 30.0

Parts = Sequence[tuple[Take, Mask]]  # each take, and the frames of it that may be used


class Learnt(NamedTuple):
    shape: Shape
    least_fit: float
    margin: float  # between the poorer tries and the closest of everything else


@dataclass(frozen=True)
class Thresholds:
    """The classifier: a gesture is likelier than none once its fit passes its threshold."""

    least_fits: tuple[float, ...]

    def probabilities(self, rows: Rows) -> Floats:
        weights, bias = self._affine()
        return softmax(rows @ weights + bias, axis=1)

    def to_onnx(self) -> bytes:
        graph = Graph(len(self.least_fits))
        return graph.finish(graph.op("Softmax", graph.affine(graph.input, *self._affine())), len(self.least_fits) + 1)

    def _affine(self) -> tuple[Floats, Floats]:
        count = len(self.least_fits)
        return _STEEPNESS * np.eye(count, count + 1, 1), -_STEEPNESS * np.array([0.0, *self.least_fits])


def learn(recipe: Recipe, name: str, parts: Parts, ordinary: Take, blink_rows: list[int]) -> Learnt | None:
    """None if nothing in the signal shows the gesture."""
    tries = [(take, each) for take, used in parts for each in take.tries_of(name) if used[each.first : each.last].all()]
    best: Learnt | None = None
    for step, view in enumerate(_views(recipe, tries, blink_rows) if tries else ()):
        cost = _VIEW_COST * min(step, 2)
        if best and best.margin >= _AMPLE_MARGIN - cost:
            break
        if not (found := typical_shape(view, tries, ordinary)):
            continue
        shape, own = found
        poorer = float(np.percentile(own, 20))
        if best and poorer - LOOSEST_FIT - cost <= best.margin:
            continue
        closest = _closest(Matcher(shape), name, [*parts, (ordinary, ordinary.rest)], poorer)
        margin = min(poorer - closest, _AMPLE_MARGIN) - cost
        if not best or margin > best.margin:
            best = Learnt(shape, _least_fit(poorer, float(np.median(own)), closest), margin)
    return best


def _least_fit(poorer: float, usual: float, closest: float) -> float:
    """Above whatever else came close, even if spoilt tries are then missed; but never above the ordinary tries."""
    highest = max(poorer - _CLEARANCE, usual - _LEEWAY)
    return round(max(min(_USUAL_FIT, poorer - _LEEWAY), min(closest + _CLEARANCE, highest), LOOSEST_FIT), 3)


def _views(recipe: Recipe, tries: Tries, blink_rows: list[int]) -> list[View]:
    """The blink channels, then those that show the gesture most strongly, then all that show it."""
    spans = [take.traces[..., each.first : each.last + 1] for take, each in tries]
    swings, views = np.median([np.ptp(span, axis=2) for span in spans], axis=0), []
    for signal, swing in enumerate(swings):
        muscle, strongest = is_muscle(recipe, signal), np.argsort(-swing, kind="stable")[:_MOST_CHANNELS].tolist()
        for share in (0.7,) if muscle else (np.inf, 0.55, 0.15):
            rows = {row for row in strongest if swing[row] >= share * (swing.max() + 1e-9)}
            views.append(View(signal, tuple(sorted(rows if muscle else rows.union(blink_rows))), muscle))
    return [view for view in dict.fromkeys(views) if view.channels]


def _closest(matcher: Matcher, name: str, parts: Parts, poorer: float) -> float:
    """The best fit of anything else, leaving out the few that are to be put up with."""
    peaks, hours = [LOOSEST_FIT], 0.0
    for take, used in parts:
        other, own = used & ~take.spoilt, take.tries_of(name)
        for each in own:
            other[ends_of(take, each)] = False
        fits, ends = np.zeros(len(other)), np.flatnonzero(other)
        fits[ends] = agreed(matcher.match(take.padded, ends + SPAN - 1)[0])
        tops = np.flatnonzero((fits > LOOSEST_FIT) & (fits == maximum_filter1d(fits, SPAN // 4)))
        labelled = take.rest.copy()
        for each in take.tries:
            labelled[each.first : each.last + 1] = True
        # Among cued gestures, a few perfect ones without a label were most likely made too early or too late.
        strays = [top for top in tops if not labelled[top] and fits[top] > poorer - _LEEWAY]
        peaks += fits[np.setdiff1d(tops, strays[: 2 + len(own) // 10] if own else [])].tolist()
        hours += len(ends) * take.frame_s / 3600
    return sorted(peaks, reverse=True)[min(int(_FALSE_PER_HOUR * hours), len(peaks) - 1)]
