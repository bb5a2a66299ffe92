"""EDF, EDF+ (continuous or not), BDF and BDF+."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf.annotations import GAP_LABEL
from blinkpilot.files.edf.companions import Companions, read_companions
from blinkpilot.files.edf.header import Header, damaged, is_header
from blinkpilot.files.edf.records import ending_notes, read_timeline, signal_blocks
from blinkpilot.files.edf.signals import choose_signals, scales_of
from blinkpilot.files.gaps import Timeline, gap_notes, merged_edges, outside, without_missing
from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import check_extent
from blinkpilot.files.names import printable, tidy_label
from blinkpilot.files.recording import Annotation, Recording, annotations_only, marker
from blinkpilot.files.zeros import ZeroRuns, is_muse
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Floats, StreamInfo

_SLEEP_EDF_NAME = re.compile(r"(S[CT][47]\d\d)\d\w\w-PSG", re.IGNORECASE)  # study and person, then the night
_CLOCK_SLACK_S = 1.5  # some programs stamp the records of a continuous file with the computer's clock, in whole seconds
_LONGEST_ZEROS = 120  # EDF cannot store an exact 0, so a longer run is left to be called flat


def recognises(content: Content) -> bool:
    return is_header(content.head)


def read(content: Content, hints: Hints) -> Recording:
    path, (header, starts_s, marks) = content.path, read_timeline(content)
    name = header.family + "+" * header.plus
    if all(signal.holds_annotations for signal in header.signals):
        raise annotations_only(path, f"{name} annotations", _labels(marks), tuple(ending_notes(content, header)))
    names, others = choose_signals(path, header, hints)
    places, per_record = list(names), header.signals[next(iter(names))].per_record
    rate_hz, companions = _rate_hz(path, header, per_record), read_companions(content, header, places)
    notes = _signal_notes(header, others, companions)
    scales = scales_of(content, header, names, hints, notes)
    gaps = Counter(_pauses(path, header, starts_s, rate_hz, per_record)) | Counter(companions.gaps)
    timeline, rows = Timeline(gaps), header.record_count * per_record
    marks = [replace(mark, onset_s=mark.onset_s - float(starts_s[0])) for mark in marks]
    filler, count = _filler(marks, companions, timeline, rate_hz, rows)
    if not count:
        raise BlinkpilotError(f"{path} holds nothing but a gap. Record again.")
    check_extent(path, rate_hz, count)
    info = StreamInfo(rate_hz, tuple(names.values()), _headset(header))
    blocks = partial(_blocks, content, header, places, scales, timeline, filler)
    zeros = ZeroRuns(each_channel=True, longest=_LONGEST_ZEROS)
    if is_muse(info.headset or hints.headset, info.channels):
        near_uv = np.array([abs(header.signals[at].step) for at in places]) * scales
        for chunk in without_missing(blocks()):
            zeros.add(np.abs(chunk.samples) < near_uv.clip(max=0.2))
    notes += ending_notes(content, header) + zeros.notes
    notes += gap_notes(int(np.diff(filler.clip(max=count))[::2].sum()) + zeros.count, rate_hz)
    return Recording(
        path,
        name,
        info,
        count / rate_hz,
        lambda: zeros.as_gaps(without_missing(blocks())),
        _labels(marks + _triggers(companions, marks, timeline, rate_hz)),
        _person(path, header, notes),
        tuple(notes),
        header.started,
    )


def read_annotations(content: Content) -> tuple[Annotation, ...]:
    return _labels(read_timeline(content)[2])


def _signal_notes(header: Header, others: dict[int, str], companions: Companions) -> list[str]:
    left_out = ", ".join(name for at, name in others.items() if at not in companions.triggers)
    triggers = ", ".join(printable(header.signals[at].label) for at in companions.triggers)
    notes = [f"left out {left_out}: not EEG, or at another rate (--channels chooses)"] * bool(left_out)
    return notes + [f"took the codes in {triggers} for labels"] * bool(triggers)


def _rate_hz(path: Path, header: Header, per_record: int) -> float:
    if not header.record_s:
        raise damaged(path, "its header says that a record lasts no time")
    rate_hz = per_record / header.record_s
    check_extent(path, rate_hz, per_record * header.record_count)
    # The duration has eight characters, so 75.3 Hz comes back as 75.29999.
    return round(rate_hz, 3) if abs(round(rate_hz, 3) / rate_hz - 1) < 2e-6 else rate_hz


def _pauses(path: Path, header: Header, starts_s: Floats, rate_hz: float, per_record: int) -> dict[int, int]:
    """The samples missing before each row that starts a record after a pause."""
    lags_s = starts_s - np.arange(len(starts_s)) * header.record_s
    if header.variant[3:5] == "+D":
        check_extent(path, rate_hz, float(np.ptp(starts_s)) * rate_hz)
        pauses = np.rint(np.diff(lags_s) * rate_hz)
        if (pauses < -1).any():
            raise damaged(path, f"record {np.argmax(pauses < -1) + 2} starts before the one ahead of it ends")
    else:  # it claims to have none, so only a lag that is never made up counts
        rises_s = np.diff(np.minimum.accumulate(lags_s[::-1])[::-1])
        pauses = np.rint(rises_s * rate_hz) * (rises_s > max(_CLOCK_SLACK_S, header.record_s / 2)) * (rises_s < 3600)
    return {(int(at) + 1) * per_record: int(pauses[at]) for at in np.flatnonzero(pauses > 0)}


def _filler(
    marks: list[Annotation], companions: Companions, timeline: Timeline, rate_hz: float, rows: int
) -> tuple[NDArray[np.int64], int]:
    """The edges of the marked gaps (start, stop, start, ...), and the sample count up to the last real sample."""
    count = timeline.position(rows - 1) + 1

    def position(at_s: float) -> int:
        return min(max(0, round(at_s * rate_hz)), count)

    spans = [(position(m.onset_s), position(m.onset_s + m.duration_s)) for m in marks if m.text == GAP_LABEL]
    spans += [(timeline.position(start), timeline.position(stop - 1) + 1) for start, stop, _ in companions.made_up]
    edges = merged_edges([*spans, *timeline.spans])
    return edges, int(edges[-2]) if len(edges) and edges[-1] == count else count


def _triggers(companions: Companions, marks: list[Annotation], timeline: Timeline, rate_hz: float) -> list[Annotation]:
    """Those that are not annotations already, as they are once the file's labels have been saved into it."""
    known = {(round(mark.onset_s * rate_hz), mark.text) for mark in marks}
    runs = [(timeline.position(a), b - a, str(code)) for each in companions.triggers.values() for a, b, code in each]
    return [marker(at / rate_hz, held / rate_hz, text) for at, held, text in runs if (at, text) not in known]


def _blocks(
    content: Content,
    header: Header,
    places: list[int],
    scales: list[float],
    timeline: Timeline,
    filler: NDArray[np.int64],
) -> Iterator[tuple[int, Floats, NDArray[np.bool_]]]:
    gain, offset = np.array([(header.signals[at].step, header.signals[at].zero) for at in places]).T * scales
    done = 0
    for stored in signal_blocks(content, header, places):
        rows = stored * gain + offset
        for position, run in timeline.runs(done, len(rows)):
            yield position, rows[run], outside(filler, position, run.stop - run.start)
        done += len(rows)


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
