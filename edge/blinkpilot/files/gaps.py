"""Missing samples: as `Chunk.lost` in a stream, and as marked filler in a file."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from blinkpilot.files.recording import Annotation
from blinkpilot.stream import Chunk, Floats

GAP_LABEL = "BAD_ACQ_SKIP"  # MNE's name for filler, which it leaves out of filtering and epochs
_FILLER_ROWS = 8192
_BRIDGED_S = 0.02  # a MindWave drops one sample every few seconds; marking those would spoil most epochs


def gap_marks(position: int, lost: int, rate_hz: float) -> list[Annotation]:
    """The annotation, if one is due, for `lost` samples of filler from `position` on."""
    return [Annotation(position / rate_hz, lost / rate_hz, GAP_LABEL)] if lost > _BRIDGED_S * rate_hz else []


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
