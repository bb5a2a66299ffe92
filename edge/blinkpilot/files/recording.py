"""What every reader returns, whatever the file's format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.gaps import with_filler
from blinkpilot.stream import Chunk, Floats, StreamInfo

_PULSE_S = 0.5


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

    def blocks(self) -> Iterator[Floats]:
        """The signal in pieces of (samples, channels) in µV. Gaps hold the value after them, so times stay true."""
        return (rows for rows, _ in with_filler(self.chunks()))

    def samples(self) -> Floats:
        """All the blocks as one array."""
        return np.concatenate([np.empty((0, len(self.info.channels))), *self.blocks()])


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


def marker(onset_s: float, held_s: float, text: str) -> Annotation:
    """A trigger's code that is held briefly marks a moment; one that is held for longer marks that stretch."""
    return Annotation(onset_s, held_s if held_s >= _PULSE_S else 0.0, text)


def no_samples(path: Path) -> BlinkpilotError:
    return BlinkpilotError(
        f"{path} has a heading and no samples: its program saved none. "
        "Start the headset's stream, see that a signal arrives, and record again."
    )


def annotations_only(
    path: Path, format_name: str, annotations: tuple[Annotation, ...], notes: tuple[str, ...] = ()
) -> IncompleteError:
    return IncompleteError(
        f"{path} holds annotations only. Give the signal's file, with this one after --annotations.",
        Outline(format_name, ("signal",), labels=tuple(annotation.text for annotation in annotations), notes=notes),
    )
