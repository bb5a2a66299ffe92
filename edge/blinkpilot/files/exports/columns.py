"""Plain columns of numbers, with or without a heading, a time and a label. Our own CSV is one of these."""

import re
from dataclasses import replace

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.hints import Hints, uv_per
from blinkpilot.files.limits import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ
from blinkpilot.files.names import is_eeg, is_electrode, printable
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.dialect import unguard_formula
from blinkpilot.files.tables.layout import Channel, Labels, Layout, markers
from blinkpilot.files.tables.stamps import TimeColumn, epoch_unit_s, is_clock, time_column
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.profiles import profile_of
from blinkpilot.stream import channel_key

_TIME = re.compile(
    r"(?:t|(?:elapsed|unix|date)?time(?:stamp)?|elapsed|)(s|secs?|seconds|ms|millis\w*|[uμ]s|micros\w*)?"
)
_UNITS_S = {"ms": 1e-3, "mil": 1e-3, "us": 1e-6, "μs": 1e-6, "mic": 1e-6}
_LABELS = ("label", "labels", "class", "annotation", "stage", "state", "target", "condition", "eyedetection")
_MARKERS = ("marker", "markers", "event", "events", "trigger", "stim")
_COUNTERS = ("index", "idx", "id", "n", "counter", "sampleindex", "samplenumber", "epoch", "trial", "unnamed0")
_PERSONS = ("person", "subject", "participant")
_UNIT = re.compile(r"(.*?\S)(?:\s*[(\[]\s*(\w+)\s*[)\]]|[ _/](\w+))")
_NUMBERED = re.compile(r"(ch|channel|eeg)[ _]?\d*")
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs|\bsrate|\bsfreq)\W*(?:hz\W*)?(\d{2,5}(?:\.\d+)?)\b"
)


def recognises(content: Content) -> bool:
    return table_of(content) is not None


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    if table.width > 2 * MAX_CHANNELS:
        raise BlinkpilotError(
            f"{content.path} has {table.width:,} columns. Save a row for each sample, not each channel."
        )
    return read_table(content, table, layout_of(table, hints), hints)


def layout_of(table: Table, hints: Hints, labels: Labels | None = None) -> Layout:
    """Tells each column's part from its name, or failing that from its first values."""
    notes: list[str] = []
    time_at = _time_at(table)
    time, labels = _time(table, time_at, notes), labels or _labels(table, time_at, notes)
    used = {time_at, table.find(*_PERSONS), table.find("headset"), *([labels.at, labels.duration_at] if labels else [])}
    channels = _channels(table, [at for at in table.numeric if at not in used], hints)
    used |= {channel.at for channel in channels}
    if others := [_title(table, at) for at in range(table.width) if at not in used and table.cells(at)]:
        notes.append(f"left out {', '.join(others)}: not EEG")
    if not table.heading:
        channels = [replace(channel, name=f"ch{number}") for number, channel in enumerate(channels, 1)]
    stated = next(filter(None, map(_STATED_RATE.search, table.titles)), None)
    profile = profile_of(_first_cell(table, "headset"))
    return Layout(
        "columns",
        tuple(channels),
        assumed_names="" if table.heading else "it has no heading, so its channels are numbered",
        rate_hz=float(stated[1]) if stated else None,
        time=time,
        labels=labels,
        headset=profile.name if profile else None,
        person=_first_cell(table, *_PERSONS),
        notes=tuple(notes),
    )


def _title(table: Table, at: int) -> str:
    return printable(table.heading[at][:80]) if at < len(table.heading) and table.heading[at] else f"column {at + 1}"


def _first_cell(table: Table, *keys: str) -> str | None:
    at = table.find(*keys)
    return None if at is None else next((printable(unguard_formula(cell)) for cell in table.cells(at)), None)


def _time_at(table: Table) -> int | None:
    named = [at for at, key in enumerate(table.keys) if key and _TIME.fullmatch(key) and table.cells(at)]
    clocks = [at for at in range(table.width) if at not in table.numeric and is_clock(table, at)]
    rising = [at for at in table.numeric[:2] if len(table.numeric) > 1 and _rises(table, at) and not _counts(table, at)]
    return next(iter([at for at in named if at in table.numeric] + clocks + rising), None)


def _rises(table: Table, at: int) -> bool:
    steps = np.diff(table.numbers(at))
    return (
        len(steps) >= 10 and steps.min() >= 0 and steps.max() > 0 and not _is_flag(table, at) and not _sure(table, at)
    )


def _counts(table: Table, at: int) -> bool:
    steps = np.diff(table.numbers(at))
    return len(steps) >= 10 and bool(np.mean(steps == 1) > 0.95)


def _time(table: Table, at: int | None, notes: list[str]) -> TimeColumn | None:
    if at is None or at not in table.numeric:
        return time_column(table, at)
    key = table.keys[at] if at < len(table.keys) else ""
    named = _TIME.fullmatch(key) if key else None
    if not named:
        notes.append(f"took {_title(table, at)} for the time")
    if named and named[1] and key not in ("times", "timestamps", "ts"):
        return time_column(table, at, _UNITS_S.get(named[1][:3], 1.0))
    numbers = table.numbers(at)
    if len(numbers) < 2 or epoch_unit_s(numbers):
        return time_column(table, at)
    if _counts(table, at):  # rows, milliseconds or seconds: there is no telling
        return None
    step = float(np.ptp(numbers)) / (len(numbers) - 1)
    for unit_s, name in ((1e-3, "milliseconds"), (1e-6, "microseconds")):
        if step > 1.1 and 1 / MAX_RATE_HZ < step * unit_s < 1 / MIN_RATE_HZ:
            notes.append(f"its times have no unit, and were taken as {name}")
            return time_column(table, at, unit_s)
    return time_column(table, at)


def _labels(table: Table, time_at: int | None, notes: list[str]) -> Labels | None:
    if (at := table.find(*_LABELS)) is not None:
        duration_at = table.find("durations", "duration")
        return Labels(at, once=duration_at is not None, duration_at=duration_at)
    if marked := markers(table.find(*_MARKERS)):
        return marked
    last = table.width - 1
    if last in (0, time_at, table.find(*_PERSONS), table.find("headset")) or not table.cells(last):
        return None
    if not is_clock(table, last) if last not in table.numeric else not table.heading and _is_flag(table, last):
        notes.append(f"took {_title(table, last)} for labels")
        return Labels(last)
    return None


def _channels(table: Table, columns: list[int], hints: Hints) -> list[Channel]:
    every = [Channel(at, *_name_and_unit(_title(table, at))) for at in columns]
    if table.heading and hints.find([channel.name for channel in every]):
        return every
    return [channel for channel in every if _sure(table, channel.at) or _may_be_eeg(table, channel, len(every))]


def _may_be_eeg(table: Table, channel: Channel, count: int) -> bool:
    at, key = channel.at, table.keys[channel.at] if channel.at < len(table.keys) else ""
    if not is_eeg(channel.name) or key in _COUNTERS or (key and _TIME.fullmatch(key)):
        return False
    return count == 1 or not (_counts(table, at) or _is_flag(table, at) or epoch_unit_s(table.numbers(at)))


def _name_and_unit(title: str) -> tuple[str, float | None]:
    match = _UNIT.fullmatch(title)
    scale = uv_per(match[2] or match[3]) if match else uv_per(title)
    return match[1] if match and scale else title, scale


def _sure(table: Table, at: int) -> bool:
    """A column with an electrode's name or a voltage's unit is a channel, even if it is flat."""
    name, scale = _name_and_unit(_title(table, at))
    return bool(scale and is_eeg(name)) or is_electrode(name) or bool(_NUMBERED.fullmatch(channel_key(name)))


def _is_flag(table: Table, at: int) -> bool:
    """A few small whole numbers."""
    values = np.unique(table.numbers(at))
    return 0 < len(values) <= 10 and np.array_equal(values, values.round()) and bool(np.abs(values).max() < 10)
