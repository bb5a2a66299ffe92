"""The rate and the gaps that a column of time stamps shows. Stamps may be coarse, or come in bursts."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from blinkpilot.files.limits import MAX_RATE_HZ
from blinkpilot.files.tables.table import Table
from blinkpilot.stream import Floats

USUAL_RATES_HZ = (50, 100, 125, 128, 160, 200, 220, 250, 256, 500, 512, 1000, 1024, 2000, 2048)
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d)(?:[.,:](\d{1,9}))?\s*([ap]m)?", re.IGNORECASE)
_DAY_S = 86_400
_LONGEST_GAP_S = 3600.0  # a longer step is a clock being set
_BREAK_S = 1.0  # stands for a gap of unknown length


@dataclass(frozen=True)
class TimeColumn:
    at: int
    unit_s: float | None  # None: a date or a time of day
    jump_s: float  # a longer step between two rows is a gap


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
        return TimeColumn(at, None, _jump_s(np.array([clock_s(cell) for cell in table.cells(at)])))
    numbers = table.numbers(at)
    if at not in table.numeric or not len(numbers):
        return None
    in_days = 0 < np.ptp(numbers) < len(numbers) / MAX_RATE_HZ  # a spreadsheet's dates; too fast to be seconds
    unit_s = unit_s or epoch_unit_s(numbers) or (_DAY_S if in_days else 1.0)
    return TimeColumn(at, unit_s, _jump_s(numbers * unit_s))


def epoch_unit_s(numbers: Floats) -> float | None:
    """The unit in which these are dates between 2001 and 2096, if there is one."""
    middle = float(np.median(numbers)) if len(numbers) else 0.0
    return next((unit_s for unit_s in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < middle * unit_s < 4e9), None)


def _jump_s(times_s: Floats) -> float:
    """Stamps that follow the sampling clock show short gaps. Times of arrival are uneven, and only show long ones."""
    steps_s = np.diff(times_s[np.isfinite(times_s)])
    usual_s = float(np.median(steps_s)) if len(steps_s) else 0.0
    even = usual_s > 0 and np.mean(np.abs(steps_s - usual_s) <= 0.55 * usual_s) > 0.98
    return max(2.5 * usual_s, 0.1 if even else 1.5)


class Stamps:
    """Measures between the rows at which the stamp changes, which is exact even for whole seconds."""

    def __init__(self, column: TimeColumn) -> None:
        self._column = column
        self._last: Floats = np.empty((0, 2))  # (row, second) of the latest stamp
        self._change = np.empty((0, 3))  # (row, second, whether it jumped) of the latest change
        self._rows = self._span_s = 0.0
        self._steps_s = (math.inf, 0.0)  # the shortest and the longest
        self.jumps: list[tuple[int, int, float]] = []  # (row after it, rows since the stamp before, seconds)

    def add(self, rows: NDArray[np.int64], times_s: Floats) -> None:
        stamps = np.concatenate((self._last, np.column_stack((rows, times_s))[np.abs(times_s) < 1e15]), dtype=float)
        if self._column.unit_s is None:
            stamps[:, 1] = np.unwrap(stamps[:, 1], period=_DAY_S)
        self._last, steps = stamps[-1:], np.diff(stamps, axis=0)
        jumped = np.abs(steps[:, 1]) > self._column.jump_s
        self.jumps += [(int(row), int(n), s) for row, (n, s) in zip(stamps[1:, 0][jumped], steps[jumped], strict=True)]
        changes = np.concatenate((self._change, np.column_stack((stamps[1:], jumped))[steps[:, 1] != 0]))
        self._change = changes[-1:]
        spans = np.diff(changes[:, :2], axis=0)[changes[1:, 2] + changes[:-1, 2] == 0]
        if len(spans):
            self._rows, self._span_s = self._rows + spans[:, 0].sum(), self._span_s + spans[:, 1].sum()
            self._steps_s = min(self._steps_s[0], spans[:, 1].min()), max(self._steps_s[1], spans[:, 1].max())

    @property
    def rate_hz(self) -> float | None:
        """A usual or a whole rate, if one is within the stamps' own unevenness. None if time stands still."""
        if self._span_s <= 1e-6:
            forward = [(rows, step_s) for _, rows, step_s in self.jumps if 0 < step_s < _LONGEST_GAP_S]
            return float(np.median([rows / step_s for rows, step_s in forward])) if forward else None
        measured_hz = float(self._rows / self._span_s)
        doubt = min(0.02, (2 * (self._steps_s[1] - self._steps_s[0]) + 2e-6) / self._span_s)
        return (
            nearest_rate(measured_hz, USUAL_RATES_HZ, doubt)
            or nearest_rate(measured_hz, [round(measured_hz)], doubt)
            or round(measured_hz, 3)
        )

    def gaps(self, rate_hz: float) -> dict[int, int]:
        """The samples missing before each row that follows a gap."""
        lost = {
            row: round(step_s * rate_hz) - rows if 0 < step_s < _LONGEST_GAP_S else round(_BREAK_S * rate_hz)
            for row, rows, step_s in self.jumps
        }
        return {row: count for row, count in lost.items() if count > 0}


def nearest_rate(rate_hz: float, choices_hz: Sequence[float], tolerance: float) -> float | None:
    close = [float(choice) for choice in choices_hz if abs(choice - rate_hz) <= tolerance * rate_hz]
    return min(close, key=lambda choice: abs(choice - rate_hz), default=None)
