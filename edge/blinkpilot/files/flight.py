"""A flight record as a recording, for `info` and `convert`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Action, Alarm, Call, Drive, Event, Fault, Gesture, State
from blinkpilot.files.content import Content
from blinkpilot.files.gaps import gap_notes
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.flight.entries import Decided, Opened, Pushed
from blinkpilot.flight.format import MAGIC, NAME
from blinkpilot.flight.reader import Entries
from blinkpilot.stream import Chunk

_ANNOTATED = Gesture | State | Drive | Action | Alarm | Fault | Call


def recognises(content: Content) -> bool:
    return content.head.startswith(MAGIC)


def read(content: Content, hints: Hints) -> Recording:
    if content.packed:
        raise BlinkpilotError(f"{content.path} is a packed flight record. Unpack it first.")
    recording = _recording(content.path)
    if hints.channels:
        return replace(recording, notes=(*recording.notes, "--channels is not used on a flight record"))
    return recording


def _recording(path: Path) -> Recording:
    """Decisions become annotations. They are in brackets, so that none is taken for a label to train on."""
    entries = Entries(path)
    began = entries.beginning()
    info, start_t, count, annotations = began.checkpoint.info, began.checkpoint.rest.t, 0, []
    lost = 0
    for entry in entries:
        if isinstance(entry, Opened):
            info = entry.info
        elif isinstance(entry, Pushed):
            samples = entry.samples
            if not info or samples.width != len(info.channels) or len(samples.data) % (8 * samples.width):
                raise BlinkpilotError(f"{path} is damaged: its samples do not fit its channels. Copy it again.")
            lost += samples.lost
            count += samples.lost + len(samples.data) // (8 * samples.width)
        elif isinstance(entry, Decided):
            annotations += [_annotation(event, start_t) for event in entry.events if isinstance(event, _ANNOTATED)]
    if not info:
        raise BlinkpilotError(f"{path} holds no signal: no headset was connected. Use another record.")
    notes = [f"begun at {began.started}, by the device's clock", *gap_notes(lost, info.rate_hz)]
    if entries.unread_bytes:
        notes.append(
            f"its last {entries.unread_bytes} bytes are cut or damaged, as after a power cut, and are left out"
        )
    return Recording(
        path, NAME, info, count / info.rate_hz, lambda: _chunks(path), tuple(annotations), notes=tuple(notes)
    )


def _annotation(event: Event, start_t: float) -> Annotation:
    text = event.name if isinstance(event, Gesture) else event.describe()
    text = event.reason if isinstance(event, Fault | Alarm) else text
    return Annotation(max(event.t - start_t, 0.0), 0.0, f"[{text}]")


def _chunks(path: Path) -> Iterator[Chunk]:
    return (entry.samples.chunk() for entry in Entries(path) if isinstance(entry, Pushed))
