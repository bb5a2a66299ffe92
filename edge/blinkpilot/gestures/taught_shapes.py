"""How well the latest signal fits the examples of a taught gesture.

Likeness to a few examples needs no examples of everything else, so whatever was never recorded is refused too.
"""

from math import log
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section

SPAN = 112  # frames that are looked back over
LEAD = 8  # frames of calm with which every example begins
_ENDING = 12  # frames; unless these move, no gesture can have just ended
_HOLDS = np.geomspace(0.68, 1.8, 18)  # how much shorter or longer than its example a gesture may be
_SMALLER, _LARGER = log(2.0), log(2.2)  # sizes that cost no fit
_SIZE_COST = 0.4
_AGREEING = 3  # examples, so that one odd example lets nothing in
_BATCH = 512

Example = tuple[Annotated[tuple[float, ...], Meta(min_length=LEAD + 1, max_length=SPAN)], ...]
Frames = NDArray[np.intp]


class Shape(Section, frozen=True):
    """One gesture. `signal` and `channels` index the recipe's, and an example has a row of frames for each channel."""

    signal: Annotated[int, Meta(ge=0)]
    channels: Annotated[tuple[Annotated[int, Meta(ge=0)], ...], Meta(min_length=1)]
    examples: Annotated[tuple[Example, ...], Meta(min_length=1, max_length=32)]


class Matcher:
    def __init__(self, shape: Shape) -> None:
        self._signal, self._channels = shape.signal, list(shape.channels)
        examples = [np.array(example) for example in shape.examples]
        held = [each for example in examples for each in _held(example)]
        self._lengths = np.array([each.shape[1] for each in held])
        bank = np.zeros((len(held), len(self._channels), SPAN))
        for row, each in zip(bank, held, strict=True):
            row[:, -each.shape[1] :] = each - each.mean(axis=1, keepdims=True)
        self._sizes = np.sqrt(np.square(bank).sum(axis=(1, 2))) + 1e-9
        self._bank = np.ascontiguousarray(bank.reshape(len(held), -1).T / self._sizes)
        self._least_ending = 0.3 * min(np.ptp(example[:, -_ENDING:], axis=1).max() for example in examples)

    def match(self, traces: Floats, ends: Frames) -> tuple[Floats, Frames]:
        """The fit, up to 1, of each example to the SPAN frames up to each of `ends`; and how long the gesture took."""
        windows = sliding_window_view(traces[self._signal, self._channels], SPAN, axis=1)
        starts = ends - (SPAN - 1)
        fits, lengths = np.zeros((len(ends), len(self._lengths) // len(_HOLDS))), np.zeros(len(ends), np.intp)
        moving = np.flatnonzero(np.ptp(windows[:, starts, -_ENDING:], axis=2).max(axis=0) > self._least_ending)
        for at in range(0, len(moving), _BATCH):
            rows = moving[at : at + _BATCH]
            each = self._fits(windows[:, starts[rows]].swapaxes(0, 1))
            fits[rows] = each.reshape(len(rows), -1, len(_HOLDS)).max(axis=2)
            lengths[rows] = self._lengths[each.argmax(axis=1)] - LEAD
        return fits, lengths

    def is_still(self, traces: Floats) -> bool:
        """A quick proof that `match` would find nothing from the first whole SPAN on, as is so most of the time."""
        endings = traces[self._signal, self._channels, SPAN - _ENDING :].tolist()
        return all(max(row) - min(row) <= self._least_ending for row in endings)

    def _fits(self, windows: Floats) -> Floats:
        """The correlation of each (channels, SPAN) window with each held example, less a cost for the wrong size."""
        backwards = windows[..., ::-1]
        spread = np.square(backwards).cumsum(axis=2) - np.square(backwards.cumsum(axis=2)) / np.arange(1, SPAN + 1)
        sizes = np.sqrt(np.maximum(spread.sum(axis=1), 1e-9))
        correlations = windows.reshape(len(windows), -1) @ self._bank / sizes[:, self._lengths - 1]
        gains = np.log(sizes)[:, self._lengths - 1] - np.log(self._sizes)
        return correlations - _SIZE_COST * np.maximum(np.maximum(-gains - _SMALLER, gains - _LARGER), 0.0)


def agreed(fits: Floats) -> Floats:
    """One fit for each row of `Matcher.match`: the mean of its best few."""
    count = min(_AGREEING, max(fits.shape[1] // 2, 1))
    return np.sort(fits, axis=1)[:, -count:].sum(axis=1) / count


def _held(example: Floats) -> list[Floats]:
    """The example made shorter and longer. The still parts give most, as a lid shuts no slower for staying shut."""
    body = example[:, LEAD:]
    speed = np.sqrt(np.square(np.diff(body, axis=1)).sum(axis=0))
    give = 1 / (0.1 + speed / (speed.max(initial=0.0) + 1e-9))
    versions = []
    for hold in _HOLDS:
        steps = hold ** (give / give.mean()) if len(give) else give
        length = min(round(hold * len(give)), SPAN - LEAD - 1)
        times = np.concatenate(([0.0], steps.cumsum() * length / (steps.sum() or 1.0)))
        versions.append(np.hstack((example[:, :LEAD], [np.interp(np.arange(length + 1), times, row) for row in body])))
    return versions
