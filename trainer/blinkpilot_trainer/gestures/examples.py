"""Cutting a gesture out of its annotation, which may be a whole cue, and choosing the most typical of the cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blinkpilot.gestures.taught_shapes import LEAD, SPAN, Frames, Matcher, Shape, agreed
from blinkpilot.stream import Floats
from blinkpilot_trainer.gestures.takes import Take, Try

LONGEST = 88  # frames
_TRIED, _KEPT = 24, 12  # examples
_PLAINER = 0.04  # of fit
_STILL = 64  # frames of stillness that a movement may have within it, as shut eyes do
_SLACK = 6  # frames of a muscle's slackening: they may lie within a clench, and they end one
_LEAST_SWING_UV, _LEAST_TENSING = 8.0, 0.4  # the second is a logarithm

Tries = Sequence[tuple[Take, Try]]


class View(NamedTuple):
    """Where a gesture is looked for."""

    signal: int
    channels: tuple[int, ...]
    muscle: bool


def typical_shape(view: View, tries: Tries, ordinary: Take) -> tuple[Shape, Floats] | None:
    """The shape, and how well each try fits it with its own example left out. None if the view shows nothing."""
    cuts = {number: cut for number, each in enumerate(tries) if (cut := _cut(view, *each)) is not None}
    if len(cuts) < max(2, len(tries) // 4):
        return None
    owners = np.array(list(cuts))[np.unique(np.linspace(0, len(cuts) - 1, _TRIED).astype(int))]
    matcher = Matcher(_shape(view, [cuts[owner] for owner in owners]))
    fits = [matcher.match(take.padded, ends_of(take, each) + SPAN - 1)[0] for take, each in tries]
    best = np.array([each.max(axis=0) for each in fits])
    best[owners, np.arange(len(owners))] = 0.0
    # A cut of a stray blink, or of only the eyes' closing, fits the other tries too. It also fits ordinary blinking.
    plain = matcher.match(ordinary.padded, np.arange(SPAN - 1, ordinary.padded.shape[2]))[0].max(axis=0)
    distinct = np.flatnonzero(view.muscle | (plain <= np.percentile(plain, 40) + _PLAINER)).tolist()
    kept = _covering(best, distinct, int(np.clip(3 * len(distinct) // 4, 3, _KEPT)))
    own = np.array([agreed(each[:, kept] * (owners[kept] != number)).max() for number, each in enumerate(fits)])
    return _shape(view, [cuts[owner] for owner in owners[kept]]), own


def ends_of(take: Take, tried: Try) -> Frames:
    """The frames at which a gesture made in this try may be found to end."""
    return np.arange(tried.first, min(tried.last + _SLACK + 1, len(take.times)))


def _covering(fits: Floats, candidates: list[int], count: int) -> Frames:
    """The columns of (tries, examples) that between them fit the tries best. An odd example helps no other try."""
    kept: list[int] = []
    while candidates and len(kept) < count:
        merits = [np.sort(fits[:, [*kept, each]] ** 2, axis=1)[:, -3:].sum() for each in candidates]
        kept.append(candidates.pop(int(np.argmax(merits))))
    return np.array(kept)


def _shape(view: View, cuts: list[Floats]) -> Shape:
    return Shape(view.signal, view.channels, tuple(tuple(map(tuple, cut.round(2).tolist())) for cut in cuts))


def _cut(view: View, take: Take, tried: Try) -> Floats | None:
    rows = take.padded[view.signal][list(view.channels), tried.first : tried.last + SPAN + _SLACK]
    within = slice(SPAN - 1, SPAN + tried.last - tried.first)
    if view.muscle:
        level = rows.mean(axis=0)
        activity = level[within] - np.percentile(level, 25)
    else:
        activity = np.sqrt(np.square(rows - np.roll(rows, 2, axis=1)).mean(axis=0))[within]
    if activity.max() < (_LEAST_TENSING if view.muscle else _LEAST_SWING_UV):
        return None
    active = np.flatnonzero(activity >= (0.5 if view.muscle else 0.3) * activity.max())
    runs = np.split(active, np.flatnonzero(np.diff(active) > (_SLACK if view.muscle else _STILL)) + 1)
    run = next(run for run in runs if activity[run].max() >= 0.6 * activity.max()) + SPAN - 1  # the answer comes first
    first, last = run[0] - 2, run[-1] + (_SLACK if view.muscle else 1)
    return rows[:, first - LEAD : last + 1] if last - first < LONGEST else None
