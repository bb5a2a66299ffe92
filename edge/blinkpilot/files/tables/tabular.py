"""From a table and its layout to a recording: one pass to check and measure it, then one for each reading."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.gaps import without_missing
from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import MAX_CHANNELS, MAX_UV, check_count, check_extent, check_rate
from blinkpilot.files.names import tidy_channels
from blinkpilot.files.recording import Annotation, IncompleteError, Outline, Recording
from blinkpilot.files.tables.layout import Channel, Layout
from blinkpilot.files.tables.rows import Rows
from blinkpilot.files.tables.stamps import nearest_rate
from blinkpilot.files.tables.survey import Span, Survey, sort_rows, survey_table
from blinkpilot.files.tables.table import Table
from blinkpilot.files.text import is_unicode
from blinkpilot.stream import Floats, StreamInfo

_EEG_SPREAD_UV = (0.8, 20_000.0)  # median deviations that EEG in µV can have; a Cyton's drift makes the upper one
_RATE_TOLERANCE = 0.05
_REMEDIES = {"rate": "--rate, in Hz", "unit": "--unit: uV, mV, V, or the µV in one step of its numbers"}


class _Timeline:
    """Where each row falls in the signal, with the gaps between rows counted."""

    def __init__(self, start: int, gaps: dict[int, int]) -> None:
        self._rows, self._shifts = np.array(list(gaps), np.int64), np.cumsum([-start, *gaps.values()])

    def positions(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return rows + self._shifts[np.searchsorted(self._rows, rows, side="right")]

    def position(self, row: int) -> int:
        return int(self.positions(np.array([row]))[0])


def read_table(content: Content, table: Table, layout: Layout, hints: Hints) -> Recording:
    path, notes = content.path, list(layout.notes)
    channels = _channels(path, layout, hints, notes)
    survey = survey_table(content, table, layout, [channel.at for channel in channels])
    if not survey.real_rows:
        raise BlinkpilotError(f"{path} has no row with a value in every channel. Choose some with --channels.")
    notes += survey.notes + _text_notes(content, table)
    rate_hz, scales = _rate_hz(path, layout, survey, hints, notes), _scales(path, channels, survey, hints, notes)
    names = tuple(channel.name for channel in channels)
    if rate_hz is None or scales is None:
        lacks = ("rate",) * (rate_hz is None) + ("unit",) * (scales is None)
        labels = tuple(span.text for span in survey.spans)
        raise IncompleteError(
            f"{path} does not state its {' or '.join(lacks)}. Give {'; and '.join(map(_REMEDIES.__getitem__, lacks))}.",
            Outline(layout.format, lacks, names, survey.stop - survey.start, rate_hz, labels, tuple(notes)),
        )
    timeline = _Timeline(survey.start, survey.stamps.gaps(rate_hz) if survey.stamps else {})
    count = timeline.position(survey.stop - 1) + 1
    check_extent(path, rate_hz, count)
    if missing := count - survey.real_rows:
        notes.append(f"gaps in its values or its time stamps come to {missing / rate_hz:.3g} s")
    return Recording(
        path,
        layout.format,
        StreamInfo(rate_hz, names, layout.headset),
        count / rate_hz,
        lambda: without_missing(
            _blocks(Rows(content, table, [c.at for c in channels]), layout, scales, timeline, survey)
        ),
        tuple(_annotation(span, timeline, rate_hz) for span in survey.spans),
        layout.person,
        tuple(notes),
    )


def _channels(path: Path, layout: Layout, hints: Hints, notes: list[str]) -> list[Channel]:
    check_count(path, len(layout.channels), MAX_CHANNELS, "channels")
    if not layout.channels:
        raise BlinkpilotError(
            f"{path} has no column of plain numbers that can be raw EEG. Export it with the raw signal."
        )
    names = tidy_channels(channel.name for channel in layout.channels)
    picked = hints.pick(path, names, assumed=bool(layout.assumed_names))
    if layout.assumed_names and not hints.channels:
        notes.append(f"{layout.assumed_names} (--channels names them)")
    elif layout.assumed_names and len(picked) < len(names):
        notes.append(f"kept the {len(picked)} of its {len(names)} channels that --channels names")
    return [Channel(layout.channels[at].at, name, layout.channels[at].uv_per_unit) for at, name in picked.items()]


def _text_notes(content: Content, table: Table) -> list[str]:
    notes = ["read its commas as decimal marks"] if table.dialect.decimal == "," else []
    return notes + ["letters that are not Unicode were read as Windows-1252"] * (not is_unicode(content.head))


def _rate_hz(path: Path, layout: Layout, survey: Survey, hints: Hints, notes: list[str]) -> float | None:
    measured_hz = survey.stamps.rate_hz if survey.stamps else None
    if given_hz := layout.rate_hz or hints.rate_hz:
        if measured_hz and not nearest_rate(measured_hz, [given_hz], _RATE_TOLERANCE):
            if layout.headset_rates_hz:  # the format's stamps can be trusted, so no flag makes sparse rows EEG
                check_rate(path, measured_hz, layout.if_too_slow)
            notes.append(f"read at {given_hz:g} Hz, though its time stamps show {measured_hz:g} Hz")
        check_rate(path, given_hz, layout.if_too_slow)
        return given_hz
    if layout.rate_from_count:
        rate_hz, note = layout.rate_from_count(survey.rows)
        notes.append(note)
        return rate_hz
    if measured_hz is None:
        return None
    check_rate(path, measured_hz, layout.if_too_slow)
    if usual_hz := nearest_rate(measured_hz, layout.headset_rates_hz, _RATE_TOLERANCE):
        return usual_hz
    notes.append(f"its rate, {measured_hz:g} Hz, is measured from its time stamps")
    return measured_hz


def _scales(path: Path, channels: list[Channel], survey: Survey, hints: Hints, notes: list[str]) -> Floats | None:
    """The µV in each channel's unit. None if the file does not say, and its numbers cannot be µV."""
    if not hints.unit and not all(channel.uv_per_unit for channel in channels):
        spread = float(np.median(survey.spreads or [0]))
        if not _EEG_SPREAD_UV[0] <= spread <= _EEG_SPREAD_UV[1] or survey.largest > MAX_UV:
            return None
        notes.append("it states no unit; its numbers are of the size of EEG in µV, and were taken as that (see --unit)")
    elif hints.unit and all(channel.uv_per_unit not in (None, hints.uv_per_unit) for channel in channels):
        notes.append("the file states its unit, so --unit was not used")
    scales = [channel.uv_per_unit or hints.uv_per_unit or 1.0 for channel in channels]
    if survey.largest * min(scales) > MAX_UV:
        raise BlinkpilotError(
            f"{path} holds {survey.largest:.3g}, which is over 10 V. Correct that value, or the unit."
        )
    return np.array(scales)


def _blocks(
    rows: Rows, layout: Layout, scales: Floats, timeline: _Timeline, survey: Survey
) -> Iterator[tuple[int, Floats, NDArray[np.bool_]]]:
    done = 0
    for block in rows:
        timed, real = sort_rows(block.numbers, layout)
        room = survey.stop - done  # a file that is still being written ends where it ended when it was opened
        signal, real = block.numbers[timed][:room] * scales - layout.offset_uv, real[timed][:room]
        positions = timeline.positions(done + np.arange(len(signal)))
        breaks = (np.flatnonzero(np.diff(positions) != 1) + 1).tolist()
        for start, stop in pairwise([0, *breaks, len(signal)] if len(signal) else []):
            yield int(positions[start]), signal[start:stop], real[start:stop]
        done += len(signal)
    if done < survey.stop:
        raise BlinkpilotError(f"{rows.path} was cut short while it was being read. Try again.")


def _annotation(span: Span, timeline: _Timeline, rate_hz: float) -> Annotation:
    start = max(0, timeline.position(span.start))
    count = max(0, timeline.position(span.stop - 1) + 1 - start)
    return Annotation(start / rate_hz, count / rate_hz if span.duration_s is None else span.duration_s, span.text)
