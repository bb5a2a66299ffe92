"""The formats, and opening a file as whichever of them its content shows."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.hints import NO_HINTS, Hints
from blinkpilot.files.recording import Recording
from blinkpilot.headsets.profiles import profile_of

# Modules of this package with `recognises(content)` and `read(content, hints)`. The first to recognise a file reads it.
FORMATS = ("edf",)


def open_recording(path: Path | str, hints: Hints = NO_HINTS) -> Recording:
    """Checks the whole file, so that damage is reported before any of its signal is used."""
    content = Content(Path(path))
    for name in FORMATS:
        reader = import_module(f"blinkpilot.files.{name}")
        if reader.recognises(content):
            return _with_headset(reader.read(content, hints), hints)
    raise BlinkpilotError(f"{path} is not a recording in any known format.")


def _with_headset(recording: Recording, hints: Hints) -> Recording:
    profile = profile_of(hints.headset)
    if profile and not recording.info.headset:
        return replace(recording, info=replace(recording.info, headset=profile.name))
    return recording
