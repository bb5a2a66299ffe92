"""The formats, and opening a file as whichever of them its content shows."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import flight
from blinkpilot.files.centring import centred
from blinkpilot.files.content import Content
from blinkpilot.files.hints import NO_HINTS, Hints
from blinkpilot.files.labels import partner_of, with_labels
from blinkpilot.files.names import is_electrode
from blinkpilot.files.recording import Recording, no_samples
from blinkpilot.files.text import head_lines
from blinkpilot.profiles import profile_of

# Modules of this package with `recognises(content)` and `read(content, hints)`. The first to recognise a file reads it.
FORMATS = (
    "edf.reader",
    "flight",
    "xdf.reader",
    "exports.thinkgear",
    "foreign",
    "exports.cyton_card",
    "exports.muse_player",
    "labels",
    "exports.arff",
    "exports.openbci",
    "exports.muse",
    "exports.eegid",
    "exports.emotiv",
    "exports.openvibe",
    "exports.brainflow",
    "exports.dreams",
    "exports.columns",
)


def open_recording(path: Path | str, hints: Hints = NO_HINTS) -> Recording:
    """Checks the whole file, so that damage is reported before any of its signal is used."""
    content = Content(Path(path))
    labels = hints.annotations or _hypnogram_beside(content.path)
    recording = _with_hints(_read(content, replace(hints, annotations=labels)), hints)
    if not flight.recognises(content):
        recording = centred(replace(recording, notes=(*content.notes, *recording.notes)))
    return with_labels(recording, labels, asked=bool(hints.annotations)) if labels else recording


def _read(content: Content, hints: Hints) -> Recording:
    for name in FORMATS:
        reader = import_module(f"blinkpilot.files.{name}")
        if reader.recognises(content):
            return reader.read(content, hints)
    if _is_heading_alone(content):
        raise no_samples(content.path)
    raise BlinkpilotError(
        f"{content.path} holds no samples in a format that Blinkpilot reads. Check that it is the whole recording, "
        "or export it as EDF or as CSV with a column of numbers for each channel."
    )


def _is_heading_alone(content: Content) -> bool:
    """A few lines that end in a comment, a name in brackets, or a row of short names."""
    lines = [line.strip() for line in head_lines(content) if line.strip()]
    if not 0 < len(lines) <= 20:
        return False
    cells = re.split(r"[,;\t|]", lines[-1])
    names = len(cells) > 1 and all(len(cell.split()) <= 4 for cell in cells)
    return names or lines[-1].startswith(("%", "#", "[", "title:"))


def _hypnogram_beside(path: Path) -> Path | None:
    with suppress(OSError):  # a folder that may be entered but not listed
        return partner_of(path, path.parent.glob("*[Hh][Yy][Pp][Nn][Oo]*"))
    return None


def _with_hints(recording: Recording, hints: Hints) -> Recording:
    """What a file states stands, so that one set of flags can serve a mixed list of files."""
    info, notes, profile = recording.info, list(recording.notes), profile_of(hints.headset)
    if profile and info.headset not in (None, profile.name):
        notes.append(f"it was made by a {info.headset}, so --headset was not used")
    if hints.rate_hz and hints.rate_hz != info.rate_hz:
        notes.append(f"it states its rate, {info.rate_hz:g} Hz, so --rate was not used")
    if profile and not info.headset:
        info = replace(info, headset=profile.name)
        if len(info.channels) == len(profile.blink_channels) == 1 and not (
            hints.channels or is_electrode(*info.channels)
        ):
            notes.append(f"its channel is named {profile.blink_channels[0]}, after the {profile.name}'s electrode")
            info = replace(info, channels=profile.blink_channels)
    return replace(recording, info=info, notes=tuple(notes))
