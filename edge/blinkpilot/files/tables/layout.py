"""What a text format says about its table. `tabular.read_table` does the rest, alike for all of them."""

from collections.abc import Callable
from dataclasses import dataclass

from blinkpilot.files.counters import Counting, counting_of
from blinkpilot.files.tables.stamps import TimeColumn
from blinkpilot.files.tables.table import Table


@dataclass(frozen=True)
class Channel:
    at: int
    name: str
    uv_per_unit: float | None = 1.0  # None: the file does not say


@dataclass(frozen=True)
class Labels:
    """A label on every row of a span; or, with `once`, on the row at which it starts."""

    at: int
    once: bool = False
    duration_at: int | None = None  # a column of seconds, for labels given once
    rename: Callable[[str], str] = str  # an empty result is no label
    marker: bool = False  # a code, given once or held over some rows
    separator: str | None = None  # between several labels, and between their durations, in one cell
    note: str = ""  # to give if there are any

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.at,) if self.duration_at is None else (self.at, self.duration_at)


@dataclass(frozen=True)
class CounterColumn:
    at: int
    counting: Counting


@dataclass(frozen=True)
class Layout:
    format: str
    channels: tuple[Channel, ...]
    assumed_names: str = ""  # the note to give if the names are not the file's own
    rate_hz: float | None = None  # as the file states it
    headset_rates_hz: tuple[float, ...] = ()  # a measured rate near one of these is that one
    rate_from_count: Callable[[int], tuple[float, str]] | None = None  # the rate, and a note on how it was found
    time: TimeColumn | None = None
    counter: CounterColumn | None = None
    filler_at: int | None = None  # a column that is not 0 where the program made a sample up
    labels: tuple[Labels, ...] = ()
    marks: tuple[tuple[int, str], ...] = ()  # (row, text) of markers that stand outside the rows
    headset: str | None = None
    person: str | None = None
    offset_uv: float = 0.0
    zeros_are_missing: bool = False  # a row with 0 in every channel is no measurement
    event_rows: bool = False  # a row with no signal is an event, and takes no time
    if_too_slow: str = "Record again, saving every raw sample."
    notes: tuple[str, ...] = ()


def markers(at: int, note: str = "") -> Labels:
    """A column that is 0 except where something happened."""
    return Labels(at, rename=_code, marker=True, note=note)


def _code(text: str) -> str:
    text = text.removeprefix("[").removesuffix("]").strip("'")  # a list of one, as Python prints it
    return "" if text == "0" else text


def counter_column(
    table: Table, at: int | None, *, headsets_own: bool = False, modulus: int | None = None
) -> CounterColumn | None:
    """None unless the column's first values do count."""
    if at is None or at not in table.numeric:
        return None
    counting = counting_of(table.numbers(at), headsets_own=headsets_own, modulus=modulus)
    return CounterColumn(at, counting) if counting else None
