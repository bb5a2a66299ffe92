"""Missing samples: as `Chunk.lost` in a stream, and as filler in an array or a file."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from blinkpilot.stream import Chunk, Floats

_FILLER_ROWS = 8192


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
