"""Writing EDF+ and BDF+ in bounded memory, and replacing a file's annotations."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf import reader as edf_reader
from blinkpilot.files.edf.annotations import GAP_LABEL, encode_annotation, encode_start, gap_marks
from blinkpilot.files.edf.header import Header, Signal, digital_range
from blinkpilot.files.edf.records import pack, read_timeline, record_blocks
from blinkpilot.files.gaps import with_filler
from blinkpilot.files.limits import MAX_UV
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.storage import replacing
from blinkpilot.stream import Floats, StreamInfo

MAX_STEP_UV = 0.25  # rounding to this adds 0.07 µV RMS, below the noise of every supported amplifier
START_BYTES = 24  # room for a record's start time
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
Ranges = Sequence[tuple[float, float]]  # each channel's lowest and highest µV


def write_edf(path: Path, recording: Recording, *, overwrite: bool = False) -> Path:
    """Returns the path written, which ends in .bdf if 16 bits would be too coarse for the signal."""
    rate_hz = recording.info.rate_hz
    ranges_uv, count, gaps = _survey(recording)
    path = path_for(path, ranges_uv, overwrite=overwrite)
    header = new_header(path, recording.info, ranges_uv, recording.person, recording.started)
    per_record = header.signals[0].per_record
    if padding := -count % per_record:
        gaps.append(Annotation(count / rate_hz, padding / rate_hz, GAP_LABEL))
    record_count = (count + padding) // per_record
    lists, room = _lists(record_count, [*recording.annotations, *gaps])
    header = replace(header, record_count=record_count, signals=header.with_annotations(room))
    with replacing(path) as file:
        file.write(header.to_bytes())
        for number, rows in enumerate(_records(recording, per_record)):
            file.write(pack(header, rows, encode_start(number * header.record_s) + lists[number]))
    return path


def replace_annotations(path: Path, annotations: Iterable[Annotation]) -> None:
    """Atomically gives an EDF or BDF file these annotations. Every signal's bytes, and the marked gaps, stay."""
    content = Content(path)
    if content.packed or not edf_reader.recognises(content):
        raise BlinkpilotError(f"{path} is not an EDF or BDF file, so it cannot hold labels. Convert it first.")
    old, starts_s, marks = read_timeline(content)
    moved = [replace(mark, onset_s=mark.onset_s + starts_s[0]) for mark in annotations]
    lists, room = _lists(old.record_count, moved + [mark for mark in marks if mark.text == GAP_LABEL])
    new = replace(old if old.plus else _as_plus(old), signals=old.with_annotations(room))
    kept = [span for span, signal in zip(old.spans, old.signals, strict=True) if not signal.holds_annotations]
    with replacing(path) as file:
        file.write(new.to_bytes())
        for first, block in record_blocks(content, old):
            for number, record in enumerate(block, first):
                data = b"".join(record[span].tobytes() for span in kept)
                file.write((data + encode_start(starts_s[number]) + lists[number]).ljust(new.record_bytes, b"\0"))


def path_for(path: Path, ranges_uv: Ranges, *, overwrite: bool) -> Path:
    """Where a signal of this range goes. Other programs tell EDF from BDF by the name alone."""
    if max(high - low for low, high in ranges_uv) > MAX_STEP_UV * 2**16 and path.suffix.lower() != ".bdf":
        path = path.with_suffix(".bdf")
    check_output(path, overwrite=overwrite)
    return path


def check_output(path: Path, *, overwrite: bool) -> None:
    """Refuses before any work is done, or any wearer is kept waiting."""
    if not os.access(path.parent, os.W_OK | os.X_OK):
        raise BlinkpilotError(f"cannot write {path}: its folder is missing or read-only. Choose another.")
    if not overwrite and os.path.lexists(path):
        raise BlinkpilotError(f"{path} already exists. Choose another name, or give --overwrite.")


def new_header(path: Path, info: StreamInfo, ranges_uv: Ranges, person: str | None, started: datetime | None) -> Header:
    """A header with records of about a second, none of them counted yet, and no room for annotations."""
    sample_bytes, family = (3, "BDF") if path.suffix.lower() == ".bdf" else (2, "EDF")
    per_record = round(info.rate_hz)
    signals = tuple(
        Signal(name.encode("ascii", "replace").decode(), "uV", range_uv, digital_range(sample_bytes), per_record)
        for name, range_uv in zip(info.channels, ranges_uv, strict=True)
    )
    when = started or datetime(1985, 1, 1)
    patient, session = _identities(person, info.headset, started)
    record_s = round(per_record / info.rate_hz, 6)
    return Header(
        sample_bytes, patient, session, f"{when:%d.%m.%y}", f"{when:%H.%M.%S}", f"{family}+C", 0, record_s, signals
    )


def _identities(person: str | None, headset: str | None, started: datetime | None) -> tuple[str, str]:
    """The header's two lines of codes. A code is ASCII with no space, so any other letter is percent-encoded."""
    date = f"{started.day:02}-{_MONTHS[started.month - 1]}-{started.year}" if started else "X"
    return f"{quote(person or 'X', errors='replace')[:74]} X X X", f"Startdate {date} X X {headset or 'X'}"


def _as_plus(header: Header) -> Header:
    patient, session = _identities(header.patient, None, header.started)
    return replace(header, patient=patient, session=f"{session} {header.session}", variant=f"{header.family}+C")


def _survey(recording: Recording) -> tuple[Ranges, int, list[Annotation]]:
    """Each channel's range in whole µV, the sample count, and an annotation for each gap."""
    low, high, count, gaps = np.inf, -np.inf, 0, []
    for rows, real in with_filler(recording.chunks()):
        low, high = np.minimum(low, rows.min(axis=0)), np.maximum(high, rows.max(axis=0))
        if not real:
            gaps += gap_marks(count, len(rows), recording.info.rate_hz)
        count += len(rows)
    if not count or not np.abs([low, high]).max() < MAX_UV - 1:
        raise BlinkpilotError(f"{recording.path} has no samples, or values that are no voltages. Check its unit.")
    pairs = zip(np.atleast_1d(low), np.atleast_1d(high), strict=True)
    return [(math.floor(least), math.floor(most) + 1) for least, most in pairs], count, gaps


def _records(recording: Recording, per_record: int) -> Iterator[Floats]:
    pending = np.empty((0, len(recording.info.channels)))
    for rows, _ in with_filler(recording.chunks()):
        pending = np.concatenate((pending, rows))
        while len(pending) >= per_record:
            yield pending[:per_record]
            pending = pending[per_record:]
    if len(pending):
        yield np.pad(pending, ((0, per_record - len(pending)), (0, 0)), mode="edge")


def _lists(record_count: int, annotations: Sequence[Annotation]) -> tuple[dict[int, bytes], int]:
    """Each record's annotations, and the bytes to reserve for them.

    Every record reserves as much as the fullest needs. Annotations carry their own times, so they are spread evenly.
    """
    lists: dict[int, bytes] = defaultdict(bytes)
    for number, annotation in enumerate(sorted(annotations, key=lambda annotation: annotation.onset_s)):
        if not (abs(annotation.onset_s) < 1e12 and 0 <= annotation.duration_s < 1e12):
            raise BlinkpilotError(f"the label {annotation.text!r} has no valid time. Set its start and length again.")
        lists[number * record_count // len(annotations)] += encode_annotation(annotation)
    return lists, START_BYTES + max(map(len, lists.values()), default=0)
