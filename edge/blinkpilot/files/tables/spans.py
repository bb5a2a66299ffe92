"""The labels in a table's columns: first as spans of rows, then as annotations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby, zip_longest

from blinkpilot.files.gaps import Timeline
from blinkpilot.files.names import tidy_label
from blinkpilot.files.recording import Annotation, marker
from blinkpilot.files.tables.dialect import MISSING, Dialect, unguard_formula
from blinkpilot.files.tables.layout import Labels


@dataclass
class Span:
    start: int  # rows
    stop: int
    text: str
    duration_s: float | None = None  # where the file gives it
    is_marker: bool = False

    def annotation(self, timeline: Timeline, rate_hz: float) -> Annotation:
        start = max(0, timeline.position(self.start))
        held_s = max(0, timeline.position(self.stop - 1) + 1 - start) / rate_hz
        if self.is_marker:
            return marker(start / rate_hz, held_s, self.text)
        return Annotation(start / rate_hz, held_s if self.duration_s is None else self.duration_s, self.text)


def add_labels(
    spans: list[Span], labels: Labels, dialect: Dialect, texts: Mapping[int, list[str]], rows: list[int]
) -> None:
    """Adds a block's labels to those of the same column's earlier blocks."""
    name = lru_cache(partial(_label, labels, dialect))
    if labels.once:
        durations = [] if labels.duration_at is None else texts[labels.duration_at]
        for at, cell in enumerate(texts[labels.at]):
            for code, duration in _codes(labels, cell, durations[at] if durations else "") if cell else ():
                duration_s = dialect.number(duration) or 0.0
                if text := name(code):
                    spans.append(Span(rows[at], rows[at], text, duration_s if 0 <= duration_s < 1e9 else 0.0))
        return
    at = 0
    for text, run in groupby(map(name, texts[labels.at])):
        start, at = rows[at], at + len(list(run))
        if spans and (spans[-1].stop, spans[-1].text) == (start, text):
            spans[-1].stop = rows[at - 1] + 1
        elif text:
            spans.append(Span(start, rows[at - 1] + 1, text, is_marker=labels.marker))


def _codes(labels: Labels, cell: str, duration: str) -> list[tuple[str, str]]:
    if not labels.separator:
        return [(cell, duration)]
    return list(zip_longest(cell.split(labels.separator), duration.split(labels.separator), fillvalue=""))


def _label(labels: Labels, dialect: Dialect, cell: str) -> str:
    """Spreadsheets turn the label 1 into 1.0; it is the same label."""
    number = dialect.number(cell)
    if number is not None and math.isfinite(number) and number.is_integer() and dialect.decimal in cell:
        cell = str(int(number))
    return "" if cell.casefold() in MISSING - {"none"} else tidy_label(labels.rename(unguard_formula(cell)))
