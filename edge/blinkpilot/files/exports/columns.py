"""Plain columns of numbers, with or without a heading, a time and a label. Our own CSV is one of these."""

import re
from dataclasses import replace

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.exports import roles
from blinkpilot.files.exports.roles import title
from blinkpilot.files.hints import Hints, uv_per
from blinkpilot.files.limits import MAX_CHANNELS
from blinkpilot.files.names import is_eeg, is_electrode, printable, tidy_channels
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.dialect import unguard_formula
from blinkpilot.files.tables.layout import Channel, Labels, Layout
from blinkpilot.files.tables.stamps import epoch_unit_s, is_clock
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.profiles import profile_of
from blinkpilot.stream import channel_key

_COUNTERS = ("id", "n", "epoch", "trial", "unnamed0")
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
    layout = layout_of(table, hints)
    if table.width == len(table.heading) and not layout.labels:
        table, layout = replace(table, spare_cell=True), replace(layout, labels=(roles.unnamed_markers(table),))
    return read_table(content, table, layout, hints)


def layout_of(table: Table, hints: Hints, labels: tuple[Labels, ...] = ()) -> Layout:
    """Tells each column's part from its name, or failing that from its first values."""
    notes: list[str] = []
    time_at = roles.time_at(table, {at for at in table.numeric if _sure(table, at)})
    time, labels = roles.time(table, time_at, notes), labels or _labels(table, time_at, notes)
    used = {time_at, table.find(*_PERSONS), table.find("headset"), *(at for each in labels for at in each.columns)}
    channels = _channels(table, [at for at in table.numeric if at not in used], hints)
    used |= {channel.at for channel in channels}
    notes += roles.left_out(table, used)
    spare = [at for at in table.numeric if at not in used or (at == time_at and not time)]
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
        counter=roles.counter(table, spare),
        filler_at=roles.filler_at(table),
        labels=labels,
        headset=profile.name if profile else None,
        person=_first_cell(table, *_PERSONS),
        notes=tuple(notes),
    )


def _first_cell(table: Table, *keys: str) -> str | None:
    at = table.find(*keys)
    return None if at is None else next((printable(unguard_formula(cell)) for cell in table.cells(at)), None)


def _labels(table: Table, time_at: int | None, notes: list[str]) -> tuple[Labels, ...]:
    if named := roles.named_labels(table):
        return named
    last = table.width - 1
    if last in (0, time_at, table.find(*_PERSONS), table.find("headset")) or not table.cells(last):
        return ()
    if (
        last == len(table.heading)
        and last in table.numeric
        and 2 * np.sum(table.numbers(last) == 0) > len(table.cells(last))
    ):
        return (roles.unnamed_markers(table),)
    if not is_clock(table, last) if last not in table.numeric else not table.heading and roles.is_flag(table, last):
        notes.append(f"took {title(table, last)} for labels")
        return (Labels(last),)
    return ()


def _channels(table: Table, columns: list[int], hints: Hints) -> list[Channel]:
    every = [Channel(at, *_name_and_unit(title(table, at))) for at in columns]
    if table.heading and hints.find(tidy_channels(channel.name for channel in every)):
        return every
    likely = [channel for channel in every if _sure(table, channel.at) or _may_be_eeg(table, channel, len(every))]
    moving = [channel for channel in likely if not _holds_still(table, channel.at)]
    return [channel for channel in likely if channel in moving or not moving or _sure(table, channel.at)]


def _may_be_eeg(table: Table, channel: Channel, count: int) -> bool:
    at, key = channel.at, table.keys[channel.at] if channel.at < len(table.keys) else ""
    if not is_eeg(channel.name) or key in _COUNTERS or (key and roles.TIME.fullmatch(key)):
        return False
    tests = (roles.counts, roles.is_flag, roles.rises)
    return count == 1 or not (any(test(table, at) for test in tests) or epoch_unit_s(table.numbers(at)))


def _holds_still(table: Table, at: int) -> bool:
    """As a contact or a battery reading does. Without a heading it is kept, so that the channels' numbers stay true."""
    steps = np.diff(table.numbers(at))
    return bool(table.heading) and len(steps) >= 100 and bool(np.mean(steps != 0) < 0.05)


def _name_and_unit(title: str) -> tuple[str, float | None]:
    match = _UNIT.fullmatch(title)
    scale = uv_per(match[2] or match[3]) if match else uv_per(title)
    return match[1] if match and scale else title, scale


def _sure(table: Table, at: int) -> bool:
    """A column with an electrode's name or a voltage's unit is a channel, even if it is flat."""
    name, scale = _name_and_unit(title(table, at))
    return is_eeg(name) and bool(scale or is_electrode(name) or _NUMBERED.fullmatch(channel_key(name)))
