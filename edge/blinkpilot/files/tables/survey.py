"""The first pass through a table: it checks every row, and gathers all but the signal itself."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.counters import Counts
from blinkpilot.files.limits import MAX_ANNOTATIONS, MAX_JUMPS, check_count
from blinkpilot.files.tables.layout import Layout
from blinkpilot.files.tables.rows import Block
from blinkpilot.files.tables.spans import Span, add_labels
from blinkpilot.files.tables.stamps import clock_s
from blinkpilot.files.tables.timing import Stamps
from blinkpilot.files.zeros import ZeroRuns
from blinkpilot.stream import Floats

Source = Callable[[Sequence[int], Sequence[int]], Iterable[Block]]  # reads these columns as numbers, and those as text


@dataclass
class Survey:
    stamps: Stamps | None
    counts: Counts | None
    zeros: ZeroRuns
    rows: int = 0
    real_rows: int = 0  # those with a value in every channel
    start: int = 0  # the first real row
    stop: int = 0  # just after the last
    largest: float = 0.0
    spreads: list[float] = field(default_factory=list)  # each block's median deviation from its median
    spans: list[Span] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Sorted:
    """A block of rows, and what each of them is."""

    signal: Floats
    timed: NDArray[np.bool_]  # it takes up a sample's time
    real: NDArray[np.bool_]  # it holds a measurement
    numbers: dict[int, Floats]  # by column
    texts: dict[int, list[str]]
    block: Block


def sorted_blocks(
    source: Source, layout: Layout, columns: Sequence[int], numeric: Sequence[int] = (), text: Sequence[int] = ()
) -> Iterator[Sorted]:
    every = [channel.at for channel in layout.channels] if layout.zeros_are_missing else []
    wanted = list(
        dict.fromkeys([*columns, *every, *numeric, *([] if layout.filler_at is None else [layout.filler_at])])
    )
    for block in source(wanted, text):
        signal, numbers = block.numbers[:, : len(columns)], dict(zip(wanted, block.numbers.T, strict=True))
        finite = np.isfinite(signal)
        real = finite.all(axis=1) & (np.any([numbers[at] for at in every], axis=0) if every else True)
        if layout.filler_at is not None:
            real &= ~(numbers[layout.filler_at] > 0)
        timed = np.asarray(finite.any(axis=1) | (not layout.event_rows))
        yield Sorted(signal, timed, np.asarray(real), numbers, dict(zip(text, block.texts, strict=True)), block)


def survey_rows(path: Path, source: Source, layout: Layout, columns: Sequence[int], zeros: ZeroRuns) -> Survey:
    time, counter = layout.time, layout.counter
    numeric = [*([time.at] if time and time.unit_s else []), *([counter.at] if counter else [])]
    text = [*([time.at] if time and not time.unit_s else []), *(at for each in layout.labels for at in each.columns)]
    survey = Survey(Stamps(time) if time else None, Counts(counter.counting) if counter else None, zeros)
    spans: list[list[Span]] = [[] for _ in layout.labels]
    for rows in sorted_blocks(source, layout, columns, numeric, text):
        numbers = survey.rows + np.cumsum(rows.timed) - rows.timed
        if rows.real.any():
            _add_signal(survey, rows.signal[rows.real], numbers[rows.real])
            _add_timing(path, survey, layout, rows, numbers[rows.real])
        for found, labels in zip(spans, layout.labels, strict=True):
            add_labels(found, labels, rows.block.dialect, rows.texts, numbers.tolist())
        check_count(path, sum(map(len, spans)), MAX_ANNOTATIONS, "labels")
        survey.rows += int(rows.timed.sum())
        survey.notes += rows.block.notes
    survey.notes += [labels.note for found, labels in zip(spans, layout.labels, strict=True) if found and labels.note]
    marks = [Span(row, row, text, 0.0) for row, text in layout.marks]
    survey.spans = sorted([*marks, *(span for found in spans for span in found)], key=lambda span: span.start)
    return survey


def _add_timing(path: Path, survey: Survey, layout: Layout, rows: Sorted, numbers: NDArray[np.int64]) -> None:
    if layout.counter and survey.counts:
        survey.counts.add(numbers, rows.numbers[layout.counter.at][rows.real])
    if (time := layout.time) and survey.stamps:
        if time.unit_s:
            times_s = rows.numbers[time.at].clip(-1e30, 1e30) * time.unit_s
        else:
            times_s = _clock_times_s(path, rows.texts[time.at])
        survey.stamps.add(numbers, times_s[rows.real])
        check_count(path, survey.stamps.jump_count, MAX_JUMPS, "jumps in its time stamps")


def _clock_times_s(path: Path, cells: list[str]) -> Floats:
    if words := [cell for cell in cells if cell[:1].isalpha() and not re.search(r"\d", cell)]:
        advice = "Delete that row." if len(words) == 1 else "Other rows are like it: export it again with times in all."
        raise BlinkpilotError(f"{path} has a row with {words[0][:40]!r} for its time stamp. {advice}")
    return np.array([clock_s(cell) for cell in cells])


def _add_signal(survey: Survey, signal: Floats, numbers: NDArray[np.int64]) -> None:
    survey.start = survey.start if survey.real_rows else int(numbers[0])
    survey.stop, survey.real_rows = int(numbers[-1]) + 1, survey.real_rows + len(signal)
    survey.largest = max(survey.largest, float(np.abs(signal).max()))
    survey.zeros.add(signal == 0)
    some = signal[:: 1 + len(signal) // 256].clip(-1e30, 1e30)
    spreads = np.median(np.abs(some - np.median(some, axis=0)), axis=0)
    survey.spreads += [float(np.median(spreads[spreads > 0]))] if spreads.any() else []
