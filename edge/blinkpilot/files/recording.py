"""What every reader returns, whatever the file's format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from blinkpilot.stream import Chunk, Floats, StreamInfo


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    duration_s: float
    text: str


@dataclass(frozen=True)
class Recording:
    path: Path
    format: str
    info: StreamInfo
    seconds: float
    chunks: Callable[[], Iterator[Chunk]]  # reads the signal from its start, in bounded memory
    annotations: tuple[Annotation, ...] = ()
    person: str | None = None
    notes: tuple[str, ...] = ()  # what the reader assumed or left out, to be shown to the user

    def samples(self) -> Floats:
        """The whole signal as (samples, channels) in µV. Gaps hold the value after them, so that times stay true."""
        pieces, lost = [np.empty((0, len(self.info.channels)))], 0
        for chunk in self.chunks():
            lost += chunk.lost
            if len(chunk.samples):
                pieces += [np.repeat(chunk.samples[:1], lost, axis=0), chunk.samples]
                lost = 0
        return np.concatenate(pieces)
