"""Letting a good channel stand in for a bad one that shows the same thing."""

from collections.abc import Callable, Sequence

import numpy as np

from blinkpilot.stream import Floats

_Route = tuple[int, int]  # the column that is read, and the µV added to it


class StandIns:
    """A change of source must not look like a blink. So the new one is shifted to the level of the old, and fades in
    over one block, which also hides any difference in hum. The shift stays: a channel's level means nothing.
    """

    def __init__(self, columns: Sequence[int], block_size: int) -> None:
        self._routes: dict[int, _Route] = {column: (column, 0) for column in columns}
        self._fading: dict[int, _Route] = {}  # the routes being left
        self._fade = np.cos(np.pi / 2 * np.arange(1, block_size + 1) / block_size) ** 2
        self._faded = 0
        self._untouched = True

    def choose(self, good: Sequence[int], level_uv: Callable[[int], float]) -> None:
        """Call between blocks, with at least one good column, and each column's level in the block that ended."""
        self._fading, self._faded = {}, 0
        for column, (source, shift_uv) in self._routes.items():
            wanted = column if column in good else source if source in good else good[0]
            if wanted != source:
                self._fading[column], self._untouched = (source, shift_uv), False
                self._routes[column] = wanted, round(level_uv(source) + shift_uv - level_uv(wanted))

    def apply(self, samples: Floats) -> Floats:
        if self._untouched:
            return samples
        mended = samples.copy()
        for column, (source, shift_uv) in self._routes.items():
            if source != column or shift_uv:
                mended[:, column] = samples[:, source] + shift_uv
        fade = self._fade[self._faded : self._faded + len(samples)]
        for column, (source, shift_uv) in self._fading.items():
            new = mended[: len(fade), column]
            new += fade * (samples[: len(fade), source] + shift_uv - new)
        self._faded += len(samples)
        return mended
