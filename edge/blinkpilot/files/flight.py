"""The flight recorder's files. The daemon's package defines them, and reads them."""

from dataclasses import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording


def recognises(content: Content) -> bool:
    return content.head.startswith(b"BLINKPILOT FLIGHT")


def read(content: Content, hints: Hints) -> Recording:
    from blinkpilot.flight.reader import read_recording

    if content.zipped:
        raise BlinkpilotError(f"{content.path} is a flight record in a zip. Unpack it first.")
    recording = read_recording(content.path)
    if hints.channels:
        return replace(recording, notes=(*recording.notes, "--channels is not used on a flight record"))
    return recording
