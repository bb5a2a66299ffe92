"""What a text format says about its table. `tabular.read_table` does the rest, alike for all of them."""

from collections.abc import Callable
from dataclasses import dataclass

from blinkpilot.files.tables.stamps import TimeColumn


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


@dataclass(frozen=True)
class Layout:
    format: str
    channels: tuple[Channel, ...]
    assumed_names: str = ""  # the note to give if the names are not the file's own
    rate_hz: float | None = None  # as the file states it
    headset_rates_hz: tuple[float, ...] = ()  # a measured rate near one of these is that one
    rate_from_count: Callable[[int], tuple[float, str]] | None = None  # the rate, and a note on how it was found
    time: TimeColumn | None = None
    labels: Labels | None = None
    headset: str | None = None
    person: str | None = None
    offset_uv: float = 0.0
    zeros_are_missing: bool = False  # a row with 0 in every channel is no measurement
    event_rows: bool = False  # a row with no signal is an event, and takes no time
    if_too_slow: str = "Record again, saving every raw sample."
    notes: tuple[str, ...] = ()


def markers(at: int | None) -> Labels | None:
    """A column that is 0 except where something happened."""
    return None if at is None else Labels(at, once=True, rename=lambda text: "" if text == "0" else text)
