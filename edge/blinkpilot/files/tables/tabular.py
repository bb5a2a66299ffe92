"""From a table and its layout to a recording: one pass to check and measure it, then one for each reading."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.gaps import Timeline, gap_notes, without_missing
from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import MAX_CHANNELS, MAX_UV, check_count, check_extent
from blinkpilot.files.names import tidy_channels
from blinkpilot.files.recording import IncompleteError, Outline, Recording
from blinkpilot.files.tables.layout import Channel, Layout
from blinkpilot.files.tables.rate import likely_rates_hz, rate_of
from blinkpilot.files.tables.rows import Rows
from blinkpilot.files.tables.survey import Source, Survey, sorted_blocks, survey_rows
from blinkpilot.files.tables.table import Table
from blinkpilot.files.tables.timing import Timing
from blinkpilot.files.text import encoding_notes
from blinkpilot.files.zeros import ZeroRuns, is_muse
from blinkpilot.stream import Floats, StreamInfo

_EEG_SPREAD_UV = (0.8, 20_000.0)  # median deviations that EEG in µV can have; a Cyton's drift makes the upper one
_REMEDIES = {"rate": "--rate, in Hz", "unit": "--unit: uV, mV, V, or the µV in one step of its numbers"}


def read_table(content: Content, table: Table, layout: Layout, hints: Hints) -> Recording:
    notes = ["read its commas as decimal marks"] * (table.dialect.decimal == ",")
    notes += [] if table.rewriter else encoding_notes(content)
    layout = replace(layout, notes=(*layout.notes, *notes))
    return read_rows(content.path, partial(Rows, content, table), layout, hints)


def read_rows(path: Path, source: Source, layout: Layout, hints: Hints) -> Recording:
    notes = list(layout.notes)
    channels = _channels(path, layout, hints, notes)
    names, columns = tuple(channel.name for channel in channels), [channel.at for channel in channels]
    survey = survey_rows(path, source, layout, columns, _zero_runs(layout, hints, names))
    if not survey.real_rows:
        raise BlinkpilotError(f"{path} has no row with a value in every channel. Choose some with --channels.")
    notes += survey.notes
    if empty := survey.start + survey.rows - survey.stop:
        notes.append(f"left out rows at its start or end that lack a whole sample: {empty:,}")
    counted = survey.counts.gaps() if survey.counts else {}
    timing = survey.stamps.timing(Timeline(counted), likely_rates_hz(layout, hints)) if survey.stamps else Timing()
    rate_hz = rate_of(path, layout, hints, timing.rate_hz, survey.rows, notes)
    scales = _scales(path, channels, survey, hints, notes)
    if rate_hz is None or scales is None:
        lacks = ("rate",) * (rate_hz is None) + ("unit",) * (scales is None)
        notes += [f"its counter shows gaps (lost samples: {sum(counted.values()):,})"] * bool(counted)
        labels = tuple(span.text for span in survey.spans)
        raise IncompleteError(
            f"{path} does not state its {' or '.join(lacks)}. Give {'; and '.join(map(_REMEDIES.__getitem__, lacks))}.",
            Outline(layout.format, lacks, names, survey.stop - survey.start, rate_hz, labels, tuple(notes)),
        )
    gaps, late = timing.gaps(rate_hz, counted, survey.counts.cycle if survey.counts else None)
    timeline = Timeline(gaps, survey.start)
    count = timeline.position(survey.stop - 1) + 1
    check_extent(path, rate_hz, count)
    notes += late + survey.zeros.notes + gap_notes(count - survey.real_rows + survey.zeros.count, rate_hz)
    blocks = partial(_blocks, path, source, layout, columns, scales, timeline, survey.stop)
    return Recording(
        path,
        layout.format,
        StreamInfo(rate_hz, names, layout.headset),
        count / rate_hz,
        lambda: survey.zeros.as_gaps(without_missing(blocks())),
        tuple(span.annotation(timeline, rate_hz) for span in survey.spans),
        layout.person,
        tuple(notes),
    )


def _zero_runs(layout: Layout, hints: Hints, names: Sequence[str]) -> ZeroRuns:
    """Where zero is the bottom of the range it is a rail, and one channel of whole numbers may simply rest there."""
    muse = is_muse(layout.headset or hints.headset, names)
    return ZeroRuns(each_channel=muse, longest=0 if layout.offset_uv or not (muse or len(names) > 1) else np.inf)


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
    path: Path, source: Source, layout: Layout, columns: list[int], scales: Floats, timeline: Timeline, stop: int
) -> Iterator[tuple[int, Floats, NDArray[np.bool_]]]:
    done = 0
    for rows in sorted_blocks(source, layout, columns):
        room = stop - done  # a file that is still being written ends where it ended when it was opened
        signal, real = rows.signal[rows.timed][:room], rows.real[rows.timed][:room]
        signal = np.where(real[:, None], signal, 0.0) * scales - layout.offset_uv
        yield from ((position, signal[run], real[run]) for position, run in timeline.runs(done, len(signal)))
        done += len(signal)
    if done < stop:
        raise BlinkpilotError(f"{path} was cut short while it was being read. Try again.")
