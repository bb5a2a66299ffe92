"""A column of time stamps: its unit, and the pace of its first rows. Stamps may be coarse, or come in bursts."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from blinkpilot.files.limits import MAX_RATE_HZ
from blinkpilot.files.tables.table import Table
from blinkpilot.stream import Floats

USUAL_RATES_HZ = (50, 100, 125, 128, 160, 200, 220, 250, 256, 500, 512, 1000, 1024, 2000, 2048)
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d)(?:[.,:](\d{1,9}))?\s*([ap]m)?", re.IGNORECASE)
DAY_S = 86_400
_LONGEST_BURST_S = 1.5


@dataclass(frozen=True)
class Pace:
    even: bool  # the stamps follow the sampling clock; otherwise they are times of arrival, or coarse
    period_s: float  # from one sample to the next; rough, unless they are even
    jump_s: float  # a longer step between two rows may be a gap
    spread_s: float = 0.0  # how far even steps differ, mostly from rounding


@dataclass(frozen=True)
class TimeColumn:
    at: int
    unit_s: float | None  # None: a date or a time of day
    pace: Pace


@lru_cache(maxsize=64)
def clock_s(cell: str) -> float:
    """The second of the day, or NaN. The date is not read, so the order of its day and month cannot matter."""
    if not (match := _CLOCK.search(cell)):
        return math.nan
    hour, minute, second, fraction, half = match.groups()
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    return 3600 * hours + 60 * int(minute) + float(f"{second}.{fraction or 0}")


def is_clock(table: Table, at: int) -> bool:
    cells = table.cells(at)
    return 2 * sum(not math.isnan(clock_s(cell)) for cell in cells) > len(cells)


def time_column(table: Table, at: int | None, unit_s: float | None = None) -> TimeColumn | None:
    """None if the column does not tell the time. Without `unit_s`, numbers count from 1970 or else are seconds."""
    if at is None:
        return None
    if is_clock(table, at):
        return TimeColumn(at, None, pace_of(np.array([clock_s(cell) for cell in table.cells(at)])))
    numbers = table.numbers(at)
    if at not in table.numeric or not len(numbers):
        return None
    in_days = 0 < np.ptp(numbers) < len(numbers) / MAX_RATE_HZ  # a spreadsheet's dates; too fast to be seconds
    unit_s = unit_s or epoch_unit_s(numbers) or (DAY_S if in_days else 1.0)
    return TimeColumn(at, unit_s, pace_of(numbers * unit_s))


def epoch_unit_s(numbers: Floats) -> float | None:
    """The unit in which these are dates between 2001 and 2096, if there is one."""
    middle = float(np.median(numbers)) if len(numbers) else 0.0
    return next((unit_s for unit_s in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < middle * unit_s < 4e9), None)


def pace_of(times_s: Floats) -> Pace:
    steps_s = np.diff(times_s[np.abs(times_s) < 1e15])
    forward_s = steps_s[steps_s > 1e-9]
    if not len(forward_s):
        return Pace(False, 1e-3, _LONGEST_BURST_S)
    usual_s = float(np.median(steps_s))
    regular_s = steps_s[np.abs(steps_s - usual_s) <= 0.55 * usual_s]
    odd = np.sum(steps_s < 2.5 * usual_s) - len(regular_s)  # longer steps are gaps, however many
    if usual_s > 1e-9 and len(regular_s) > 0.8 * len(steps_s) and odd < 0.02 * len(steps_s):
        return Pace(True, float(regular_s.mean()), 1.6 * usual_s, float(np.ptp(regular_s)))
    short_s = forward_s[forward_s < _LONGEST_BURST_S]
    period_s = float((short_s if len(short_s) else forward_s).sum()) / len(steps_s)
    between_bursts_s = forward_s[forward_s >= period_s / 2]
    middle_s, long_s = np.quantile(between_bursts_s, (0.5, 0.75), method="lower")
    jump_s = min(max(1.5 * middle_s, long_s, 0.03), max(_LONGEST_BURST_S, 2.5 * usual_s))
    return Pace(False, period_s, float(jump_s))


def nearest_rate(rate_hz: float, choices_hz: Sequence[float], tolerance: float) -> float | None:
    close = [float(choice) for choice in choices_hz if abs(choice - rate_hz) <= tolerance * rate_hz]
    return min(close, key=lambda choice: abs(choice - rate_hz), default=None)
