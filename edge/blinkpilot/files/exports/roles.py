"""The columns of a table that are not EEG: its time, its counter, its labels and its markers."""

import re

import numpy as np

from blinkpilot.files.counters import counting_of
from blinkpilot.files.limits import MAX_RATE_HZ, MIN_RATE_HZ
from blinkpilot.files.names import is_clock_name, is_counter_name, is_filler_name, is_marker_name, printable
from blinkpilot.files.tables.layout import CounterColumn, Labels, counter_column, markers
from blinkpilot.files.tables.stamps import TimeColumn, epoch_unit_s, is_clock, time_column
from blinkpilot.files.tables.table import Table

TIME = re.compile(r"(?:t|(?:elapsed|unix|date)?time(?:stamp)?|elapsed|)(s|secs?|seconds|ms|millis\w*|[uμ]s|micros\w*)?")
_UNITS_S = {"ms": 1e-3, "mil": 1e-3, "us": 1e-6, "μs": 1e-6, "mic": 1e-6}
_LABELS = ("label", "labels", "class", "annotation", "stage", "state", "target", "condition", "eyedetection")


def title(table: Table, at: int) -> str:
    return printable(table.heading[at][:80]) if at < len(table.heading) and table.heading[at] else f"column {at + 1}"


def named_labels(table: Table) -> tuple[Labels, ...]:
    """The column of labels, and every column of markers."""
    found = [markers(at) for at, name in enumerate(table.heading) if is_marker_name(name)]
    if (at := table.find(*_LABELS)) is not None:
        duration_at = table.find("durations", "duration")
        found.insert(0, Labels(at, once=duration_at is not None, duration_at=duration_at))
    return tuple(found)


def unnamed_markers(table: Table) -> Labels:
    """A program that writes its heading before the first marker arrives leaves the markers' column without a name."""
    return markers(len(table.heading), "its rows have one more cell than its heading, which was taken for markers")


def left_out(table: Table, used: set[int | None]) -> list[str]:
    """The note on the other columns. One that is empty at first may hold markers later, so it is named too."""
    others = [
        title(table, at)
        for at in range(table.width)
        if at not in used and (table.cells(at) or "".join(table.heading[at : at + 1]))
    ]
    return [f"left out {', '.join(others)}: not EEG"] * bool(others)


def filler_at(table: Table) -> int | None:
    return next((at for at in table.numeric if is_filler_name(title(table, at))), None)


def counter(table: Table, columns: list[int]) -> CounterColumn | None:
    """A counter that starts again shows more than a row number. One that repeats must be named, or may be a trial's."""
    found = [
        column
        for at in columns
        if (column := counter_column(table, at)) and (column.counting.packet == 1 or is_counter_name(title(table, at)))
    ]
    return min(found, key=lambda column: bool(np.diff(table.numbers(column.at)).min() >= 0), default=None)


def counts(table: Table, at: int) -> bool:
    return counting_of(table.numbers(at)) is not None


def is_flag(table: Table, at: int) -> bool:
    """A few small whole numbers."""
    values = np.unique(table.numbers(at))
    return 0 < len(values) <= 10 and np.array_equal(values, values.round()) and bool(np.abs(values).max() < 10)


def rises(table: Table, at: int) -> bool:
    """Like a clock: always, or in a straight line but for the jitter of arrival."""
    values = table.numbers(at)
    steps = np.diff(values)
    if len(steps) < 10 or values[-1] <= values[0] or is_flag(table, at):
        return False
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values))).max() / (values[-1] - values[0])
    return bool(steps.min() >= 0 or (np.mean(steps < 0) < 0.1 and off_line < 0.03))


def time_at(table: Table, channels: set[int]) -> int | None:
    """`channels` are surely not the time."""
    named = [at for at, key in enumerate(table.keys) if key and TIME.fullmatch(key) and at in table.numeric]
    clocks = [at for at in range(table.width) if at not in table.numeric and is_clock(table, at)]
    likely = [
        at
        for at in table.numeric
        if at in table.numeric[:2] or is_clock_name(title(table, at)) or epoch_unit_s(table.numbers(at))
    ]
    rising = [
        at
        for at in likely
        if len(table.numeric) > 1 and at not in channels and rises(table, at) and not _numbers_rows(table, at)
    ]
    return next(iter(named + clocks + rising), None)


def _numbers_rows(table: Table, at: int) -> bool:
    """Rows, packets or trials. Whole seconds since 1970 count too, yet they are a time."""
    name = title(table, at)
    if is_clock_name(name) or epoch_unit_s(table.numbers(at)):
        return False
    return _counts_by_one(table, at) or is_counter_name(name) or name.casefold() in ("epoch", "trial")


def _counts_by_one(table: Table, at: int) -> bool:
    steps = np.diff(table.numbers(at))
    return len(steps) >= 10 and bool(np.mean(steps == 1) > 0.95)


def time(table: Table, at: int | None, notes: list[str]) -> TimeColumn | None:
    if at is None or at not in table.numeric:
        return time_column(table, at)
    key = table.keys[at] if at < len(table.keys) else ""
    named = TIME.fullmatch(key) if key else None
    if not named:
        notes.append(f"took {title(table, at)} for the time")
    if named and named[1] and key not in ("times", "timestamps", "ts"):
        return time_column(table, at, _UNITS_S.get(named[1][:3], 1.0))
    numbers = table.numbers(at)
    if len(numbers) < 2 or epoch_unit_s(numbers):
        return time_column(table, at)
    if _counts_by_one(table, at):  # rows, milliseconds or seconds: there is no telling
        return None
    steps = np.diff(numbers)
    step = float(np.median(steps)) if steps.min() > 0 else float(np.ptp(numbers)) / len(steps)
    for unit_s, name in ((1e-3, "milliseconds"), (1e-6, "microseconds")):
        if step > 1.1 and 1 / MAX_RATE_HZ < step * unit_s < 1 / MIN_RATE_HZ:
            notes.append(f"its times have no unit, and were taken as {name}")
            return time_column(table, at, unit_s)
    return time_column(table, at)
