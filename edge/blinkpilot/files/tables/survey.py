"""The first pass through a table: it checks every row, and gathers all but the signal itself."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.limits import MAX_ANNOTATIONS, check_count
from blinkpilot.files.names import tidy_label
from blinkpilot.files.tables.dialect import MISSING, Dialect, unguard_formula
from blinkpilot.files.tables.layout import Labels, Layout
from blinkpilot.files.tables.rows import Block, Rows
from blinkpilot.files.tables.stamps import Stamps, TimeColumn, clock_s
from blinkpilot.files.tables.table import Table
from blinkpilot.stream import Floats


@dataclass
class Span:
    start: int  # rows
    stop: int
    text: str
    duration_s: float | None = None  # where the file gives it


@dataclass
class Survey:
    stamps: Stamps | None
    rows: int = 0
    real_rows: int = 0  # those with a value in every channel
    start: int = 0  # the first real row
    stop: int = 0  # just after the last
    largest: float = 0.0
    spreads: list[float] = field(default_factory=list)  # each block's median deviation from its median
    spans: list[Span] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def sort_rows(signal: Floats, layout: Layout) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which rows take up a sample's time, and which hold a measurement."""
    finite = np.isfinite(signal)
    real = finite.all(axis=1) & (signal.any(axis=1) if layout.zeros_are_missing else True)
    return np.asarray(finite.any(axis=1) | (not layout.event_rows)), np.asarray(real)


def survey_table(content: Content, table: Table, layout: Layout, columns: Sequence[int]) -> Survey:
    time, labels = layout.time, layout.labels
    numeric = [*columns, *([time.at] if time and time.unit_s else [])]
    wanted = [time.at if time and not time.unit_s else None, *([labels.at, labels.duration_at] if labels else [])]
    text = [at for at in wanted if at is not None]
    rows, survey = Rows(content, table, numeric, text), Survey(Stamps(time) if time else None)
    for block in rows:
        signal = block.numbers[:, : len(columns)]
        timed, real = sort_rows(signal, layout)
        numbers = survey.rows + np.cumsum(timed) - timed
        if real.any():
            _add_signal(survey, signal[real], numbers[real])
        if time and survey.stamps:
            survey.stamps.add(numbers[real], _times_s(content, time, block)[real])
            check_count(content.path, len(survey.stamps.jumps), MAX_ANNOTATIONS, "jumps in its time stamps")
        if labels:
            _add_labels(survey.spans, labels, table.dialect, block, numbers.tolist())
            check_count(content.path, len(survey.spans), MAX_ANNOTATIONS, "labels")
        survey.rows += int(timed.sum())
    survey.notes = rows.notes
    return survey


def _times_s(content: Content, time: TimeColumn, block: Block) -> Floats:
    if time.unit_s:
        return block.numbers[:, -1].clip(-1e30, 1e30) * time.unit_s
    if word := next((cell for cell in block.texts[0] if cell[:1].isalpha() and not re.search(r"\d", cell)), None):
        raise BlinkpilotError(f"{content.path} has a row with {word[:40]!r} for its time stamp. Delete that row.")
    return np.array([clock_s(cell) for cell in block.texts[0]])


def _add_signal(survey: Survey, signal: Floats, numbers: NDArray[np.int64]) -> None:
    survey.start = survey.start if survey.real_rows else int(numbers[0])
    survey.stop, survey.real_rows = int(numbers[-1]) + 1, survey.real_rows + len(signal)
    survey.largest = max(survey.largest, float(np.abs(signal).max()))
    some = signal[:: 1 + len(signal) // 256].clip(-1e30, 1e30)
    spreads = np.median(np.abs(some - np.median(some, axis=0)), axis=0)
    survey.spreads += [float(np.median(spreads[spreads > 0]))] if spreads.any() else []


def _add_labels(spans: list[Span], labels: Labels, dialect: Dialect, block: Block, numbers: list[int]) -> None:
    name = lru_cache(partial(_label, labels, dialect))
    cells, durations = block.texts[-2:] if labels.duration_at is not None else (block.texts[-1], None)
    if labels.once:
        for at, cell in enumerate(cells):
            if text := name(cell):
                duration_s = (dialect.number(durations[at]) if durations else 0.0) or 0.0
                spans.append(Span(numbers[at], numbers[at], text, duration_s if 0 <= duration_s < 1e9 else 0.0))
        return
    start = numbers[0]
    for text, run in groupby(map(name, cells)):
        stop = start + len(list(run))
        if spans and (spans[-1].stop, spans[-1].text) == (start, text):
            spans[-1].stop = stop
        elif text:
            spans.append(Span(start, stop, text))
        start = stop


def _label(labels: Labels, dialect: Dialect, cell: str) -> str:
    """Spreadsheets turn the label 1 into 1.0; it is the same label."""
    number = dialect.number(cell)
    if number is not None and math.isfinite(number) and number.is_integer() and dialect.decimal in cell:
        cell = str(int(number))
    return "" if cell.casefold() in MISSING - {"none"} else tidy_label(labels.rename(unguard_formula(cell)))
