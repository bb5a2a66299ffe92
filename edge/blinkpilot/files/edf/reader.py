"""EDF, EDF+ (continuous or not), BDF and BDF+."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf.annotations import GAP_LABEL
from blinkpilot.files.edf.header import BDF_MAGIC, EDF_MAGIC, Header, damaged
from blinkpilot.files.edf.records import checked_header, read_timeline, record_blocks, unpack
from blinkpilot.files.gaps import without_missing
from blinkpilot.files.hints import Hints, uv_per
from blinkpilot.files.limits import check_extent
from blinkpilot.files.names import is_eeg, printable, tidy_channels, tidy_label
from blinkpilot.files.recording import Annotation, Recording, annotations_only
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Floats, StreamInfo

_SLEEP_EDF_NAME = re.compile(r"(S[CT][47]\d\d)\d\w\w-PSG", re.IGNORECASE)  # study and person, then the night


def recognises(content: Content) -> bool:
    head = content.head
    return head.startswith(BDF_MAGIC) or (head.startswith(EDF_MAGIC) and b"\n" not in head[:184])


def read(content: Content, hints: Hints) -> Recording:
    path, header = content.path, checked_header(content)
    name = header.family + "+" * header.plus
    if all(signal.holds_annotations for signal in header.signals):
        raise annotations_only(path, f"{name} annotations", read_annotations(content))
    names, notes = _choose_signals(path, header, hints)
    scales = _scales(path, header, names, hints, notes)
    per_record = header.signals[next(iter(names))].per_record
    rate_hz = _rate_hz(path, header, per_record)
    starts_s, marks = read_timeline(content, header)
    positions = _positions(path, header, starts_s, rate_hz, per_record)
    marks = [replace(mark, onset_s=mark.onset_s - float(starts_s[0])) for mark in marks]
    filler, count = _filler(marks, rate_hz, int(positions[-1]) + per_record)
    if not count:
        raise BlinkpilotError(f"{path} holds no samples. Record again.")
    if spare := content.size - header.size - header.record_count * header.record_bytes:
        notes.append(f"left out {spare:,} bytes after the last complete record")
    return Recording(
        path,
        name,
        StreamInfo(rate_hz, tuple(names.values()), _headset(header)),
        count / rate_hz,
        lambda: without_missing(_blocks(content, header, scales, positions, filler)),
        _labels(marks),
        _person(path, header, notes),
        tuple(notes),
        header.started,
    )


def read_annotations(content: Content) -> tuple[Annotation, ...]:
    return _labels(read_timeline(content, checked_header(content))[1])


def _choose_signals(path: Path, header: Header, hints: Hints) -> tuple[dict[int, str], list[str]]:
    """The names of the signals to read, by their place: those asked for, or else the EEG at its commonest rate."""
    signals = header.signals
    names = tidy_channels(signal.label for signal in signals)
    every = [at for at, signal in enumerate(signals) if not signal.holds_annotations]
    if asked := [every[at] for at in hints.find([names[at] for at in every])]:
        if len({signals[at].per_record for at in asked}) > 1:
            raise BlinkpilotError(f"the channels asked for in {path} differ in rate. Choose some that share one.")
        return {at: names[at] for at in asked}, []
    likely = [at for at in every if is_eeg(signals[at].label)] or every
    likely = [at for at in likely if uv_per(signals[at].unit)] or likely
    per_record = max((n, size) for size, n in Counter(signals[at].per_record for at in likely).items())[1]
    eeg = [at for at in likely if signals[at].per_record == per_record]
    others = ", ".join(names[at] for at in every if at not in eeg)
    picked = hints.pick(path, [names[at] for at in eeg])
    notes = [f"left out {others}: not EEG, or at another rate (--channels chooses)"] if others else []
    return {eeg[at]: name for at, name in picked.items()}, notes


def _scales(path: Path, header: Header, names: dict[int, str], hints: Hints, notes: list[str]) -> dict[int, float]:
    """The µV in each signal's unit."""
    for at, name in names.items():
        signal = header.signals[at]
        if signal.digital[0] >= signal.digital[1] or not signal.step:
            raise damaged(path, f"its header gives {name} an empty range")
    stated = {at: uv_per(header.signals[at].unit) for at in names}
    if not hints.unit and (unknown := [names[at] for at, scale in stated.items() if not scale]):
        notes.append(f"no voltage unit is stated for {', '.join(unknown)}; taken as µV (--unit corrects this)")
    elif hints.unit and all(scale and scale != hints.uv_per_unit for scale in stated.values()):
        notes.append("the file states its unit, so --unit was not used")
    return {at: scale or hints.uv_per_unit or 1.0 for at, scale in stated.items()}


def _rate_hz(path: Path, header: Header, per_record: int) -> float:
    if not header.record_s:
        raise damaged(path, "its header says that a record lasts no time")
    rate_hz = per_record / header.record_s
    check_extent(path, rate_hz, per_record * header.record_count)
    # The duration has eight characters, so 75.3 Hz comes back as 75.29999.
    return round(rate_hz, 3) if abs(round(rate_hz, 3) / rate_hz - 1) < 2e-6 else rate_hz


def _positions(path: Path, header: Header, starts_s: Floats, rate_hz: float, per_record: int) -> NDArray[np.int64]:
    """The sample at which each record starts."""
    if header.variant[3:5] != "+D":
        return np.arange(header.record_count, dtype=np.int64) * per_record
    check_extent(path, rate_hz, float(np.ptp(starts_s)) * rate_hz)
    pauses = np.rint((np.diff(starts_s) - header.record_s) * rate_hz).astype(np.int64)
    if (pauses < -1).any():
        raise damaged(path, f"record {np.argmax(pauses < -1) + 2} starts before the one ahead of it ends")
    return np.concatenate(([0], np.cumsum(pauses.clip(0) + per_record)))


def _filler(marks: list[Annotation], rate_hz: float, count: int) -> tuple[NDArray[np.int64], int]:
    """The edges of the marked gaps (start, stop, start, ...), and the sample count without any padding at the end."""
    edges: list[int] = []
    for onset_s, duration_s in sorted((mark.onset_s, mark.duration_s) for mark in marks if mark.text == GAP_LABEL):
        start, stop = (min(max(0, round(at_s * rate_hz)), count) for at_s in (onset_s, onset_s + duration_s))
        if edges and start <= edges[-1]:
            edges[-1] = max(edges[-1], stop)
        else:
            edges += [start, stop]
    return np.array(edges, np.int64), edges[-2] if edges and edges[-1] == count else count


def _blocks(
    content: Content, header: Header, scales: dict[int, float], positions: NDArray[np.int64], filler: NDArray[np.int64]
) -> Iterator[tuple[int, Floats, NDArray[np.bool_]]]:
    spans, signals = header.spans, [header.signals[at] for at in scales]
    per_record = signals[0].per_record
    gain = np.array([signal.step for signal in signals]) * list(scales.values())
    offset = np.array([s.physical[0] - s.digital[0] * s.step for s in signals]) * list(scales.values())
    for first, block in record_blocks(content, header):
        rows = np.stack([unpack(block[:, spans[at]], header.sample_bytes) for at in scales], axis=1) * gain + offset
        starts = positions[first : first + len(block)]
        breaks = (np.flatnonzero(np.diff(starts) != per_record) + 1).tolist()
        for start, stop in pairwise([0, *breaks, len(block)]):
            run = rows[start * per_record : stop * per_record]
            real = np.searchsorted(filler, starts[start] + np.arange(len(run)), side="right") % 2 == 0
            yield int(starts[start]), run, real


def _labels(marks: list[Annotation]) -> tuple[Annotation, ...]:
    tidy = (replace(mark, text=tidy_label(mark.text)) for mark in marks if mark.text != GAP_LABEL)
    return tuple(sorted((mark for mark in tidy if mark.text), key=lambda mark: mark.onset_s))


def _headset(header: Header) -> str | None:
    fields = header.session.split()  # Startdate, date, study, technician, equipment
    profile = profile_of(fields[4]) if len(fields) > 4 and fields[0] == "Startdate" else None
    return profile.name if profile else None


def _person(path: Path, header: Header, notes: list[str]) -> str | None:
    code = header.patient.partition(" ")[0] if header.plus else header.patient
    if code.partition(" ")[0] not in ("", "X"):
        return printable(unquote(code))
    if named := _SLEEP_EDF_NAME.match(path.name):
        notes.append(f"took the person, {named[1].upper()}, from the file's Sleep-EDF name")
        return named[1].upper()
    return None
