"""Missing samples: as `Chunk.lost` in a stream, and as filler in an array or a file."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from blinkpilot.stream import Chunk, Floats

_FILLER_ROWS = 8192


class Timeline:
    """Where each of a file's rows falls in the signal, given the samples that are missing before some of them."""

    def __init__(self, gaps: Mapping[int, int], start: int = 0) -> None:
        rows = sorted(gaps)
        self._rows, self._shifts = np.array(rows, np.int64), np.cumsum([-start, *(gaps[row] for row in rows)])

    def positions(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return rows + self._shifts[np.searchsorted(self._rows, rows, side="right")]

    def position(self, row: int) -> int:
        return int(self.positions(np.array([row]))[0])

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The positions at which each gap starts and stops."""
        return list(
            zip((self._rows + self._shifts[:-1]).tolist(), (self._rows + self._shifts[1:]).tolist(), strict=True)
        )

    def runs(self, first_row: int, count: int) -> Iterator[tuple[int, slice]]:
        """(position, which of the `count` rows) for each run of them that no gap divides."""
        positions = self.positions(first_row + np.arange(count))
        breaks = (np.flatnonzero(np.diff(positions) != 1) + 1).tolist()
        for start, stop in pairwise([0, *breaks, count] if count else []):
            yield int(positions[start]), slice(start, stop)


def gap_notes(missing: int, rate_hz: float) -> list[str]:
    if missing <= 0:
        return []
    return [f"it has gaps, which come to {round(missing / rate_hz, 3):g} s (lost samples: {missing:,})"]


def merged_edges(spans: Iterable[tuple[int, int]]) -> NDArray[np.int64]:
    """(start, stop, start, ...) of whatever any of the spans covers."""
    edges: list[int] = []
    for start, stop in sorted(spans):
        if edges and start <= edges[-1]:
            edges[-1] = max(edges[-1], stop)
        elif start < stop:
            edges += [start, stop]
    return np.array(edges, np.int64)


def outside(edges: NDArray[np.int64], first: int, count: int) -> NDArray[np.bool_]:
    """Which of `count` samples, from number `first` on, no span covers."""
    return np.searchsorted(edges, first + np.arange(count), side="right") % 2 == 0


def without_missing(blocks: Iterable[tuple[int, Floats, NDArray[np.bool_]]]) -> Iterator[Chunk]:
    """Chunks from (position of the first row, rows, which rows are real). What no block covers is lost too."""
    end = 0
    for position, rows, real in blocks:
        for start, stop in np.flatnonzero(np.diff(real, prepend=False, append=False)).reshape(-1, 2).tolist():
            yield Chunk(rows[start:stop], lost=position + start - end)
            end = position + stop


def with_filler(chunks: Iterable[Chunk]) -> Iterator[tuple[Floats, bool]]:
    """(rows, whether they are real), with each gap holding the value after it."""
    lost = 0
    for chunk in chunks:
        lost += chunk.lost
        if len(chunk.samples):
            for done in range(0, lost, _FILLER_ROWS):
                yield np.repeat(chunk.samples[:1], min(_FILLER_ROWS, lost - done), axis=0), False
            yield chunk.samples, True
            lost = 0
