"""What every reader returns, whatever the file's format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from blinkpilot.errors import BlinkpilotError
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
    started: datetime | None = None

    def samples(self) -> Floats:
        """The whole signal as (samples, channels) in µV. Gaps hold the value after them, so that times stay true."""
        pieces, lost = [np.empty((0, len(self.info.channels)))], 0
        for chunk in self.chunks():
            lost += chunk.lost
            if len(chunk.samples):
                pieces += [np.repeat(chunk.samples[:1], lost, axis=0), chunk.samples]
                lost = 0
        return np.concatenate(pieces)


@dataclass(frozen=True)
class Outline:
    """What can be said of a file that does not open as it stands."""

    format: str
    lacks: tuple[str, ...]  # of "rate", "unit" and "signal"
    channels: tuple[str, ...] = ()
    sample_count: int = 0
    rate_hz: float | None = None
    labels: tuple[str, ...] = ()  # the text of each annotation
    notes: tuple[str, ...] = ()


class IncompleteError(BlinkpilotError):
    """The file is sound, but lacks something that must not be guessed."""

    def __init__(self, message: str, outline: Outline) -> None:
        super().__init__(message)
        self.outline = outline
