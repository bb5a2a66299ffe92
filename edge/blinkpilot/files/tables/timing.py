"""The rate and the gaps that time stamps show.

A row's lag is its stamp less the time that the rows before it account for. Samples that were only late raise the lag
until they have caught up. Samples that were lost raise it for good, so a gap is a rise in the lowest lag.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from blinkpilot.files.gaps import Timeline
from blinkpilot.files.tables.stamps import DAY_S, USUAL_RATES_HZ, TimeColumn, nearest_rate
from blinkpilot.stream import Floats

_BIN_ROWS = 32  # of so many rows, only the promptest stamp is kept
_DISORDER_ROWS = 48  # stamps that go back and forth within these are damaged, or packets out of order
_CATCH_UP_S = 5.0
_LEAST_UNEVEN_GAP_S = 0.03
_LONGEST_GAP_S = 3600.0  # a longer step is a clock being set
_BREAK_S = 1.0  # stands for a gap of unknown length


@dataclass
class Timing:
    rate_hz: float | None = None  # None if time stands still
    rises_s: dict[int, float] = field(default_factory=dict)  # by the row after each; the time that no row accounts for
    breaks: set[int] = field(default_factory=set)  # those rows at which the clock was set

    def gaps(self, rate_hz: float, counted: dict[int, int], cycle: int | None) -> tuple[dict[int, int], list[str]]:
        """All the gaps, with those that a counter showed, and notes. `cycle` is a round of a headset's own counter."""
        gaps, passed_s, skips = dict(counted), 0.0, np.array([-(2**62), *sorted(counted), 2**62])
        for row, rise_s in self.rises_s.items():
            lost = round((_BREAK_S if row in self.breaks else rise_s) * rate_hz)
            if cycle and row not in self.breaks:
                at = int(np.searchsorted(skips, row))
                skipped = min(skips[at] - row, row - skips[at - 1]) < rate_hz
                lost = _beside_counter(lost, cycle, rate_hz, skipped=bool(skipped))
                passed_s += 0.0 if lost or skipped or rise_s < 0.25 else rise_s
            if lost > 0:
                gaps[row] = gaps.get(row, 0) + lost
        note = (
            f"its time stamps fall {passed_s:.3g} s behind where its counter runs on, so those samples were only late"
        )
        return gaps, [note] * bool(passed_s)


def _beside_counter(lost: int, cycle: int, rate_hz: float, *, skipped: bool) -> int:
    """A counter misses only whole rounds, and a pause in which the headset did not count."""
    rounds = round(lost / cycle) * cycle
    if abs(lost - rounds) < 0.25 * rate_hz:
        return rounds
    return lost if skipped or lost > _CATCH_UP_S * rate_hz else 0


class Stamps:
    """Takes a file's stamps in order. It measures between rows at which they change, which suits whole seconds too."""

    def __init__(self, column: TimeColumn) -> None:
        self._pace, self._of_day = column.pace, column.unit_s is None
        self._last: Floats = np.empty((0, 2))  # each stamp is (row, second)
        self._ends = np.empty((0, 2))  # the first and the latest that changed
        self._prompt = [np.empty((0, 2))]  # some that end a burst, and so are the least late
        self._jumps = [np.empty((0, 4))]  # the stamps on both sides
        self._steps_s = (np.inf, 0.0)  # the shortest and the longest that are no jumps
        self.jump_count = 0

    def add(self, rows: NDArray[np.int64], times_s: Floats) -> None:
        stamps = np.concatenate((self._last, np.column_stack((rows, times_s))[np.abs(times_s) < 1e15]), dtype=float)
        if self._of_day:
            stamps[:, 1] = np.unwrap(stamps[:, 1], period=DAY_S)
        self._last, (row_steps, steps_s), period_s = stamps[-1:], np.diff(stamps, axis=0).T, self._pace.period_s
        jumped = (steps_s - (row_steps - 1) * period_s > self._pace.jump_s) | (steps_s < -max(2 * period_s, 0.02))
        changed = steps_s > period_s / 2
        self._jumps.append(np.hstack((stamps[:-1], stamps[1:]))[jumped])
        self._prompt += [_promptest(stamps[:-1][changed & ~jumped], period_s), stamps[:-1][jumped]]
        self.jump_count += int(jumped.sum())
        if changed.any():
            self._ends = np.concatenate((self._ends, stamps[1:][changed]))[[0, -1]]
        if len(usual_s := steps_s[changed & ~jumped & (row_steps == 1)]):
            self._steps_s = min(self._steps_s[0], usual_s.min()), max(self._steps_s[1], usual_s.max())

    def timing(self, counted: Timeline, likely_rates_hz: Sequence[float]) -> Timing:
        """What the stamps show beyond the gaps that are `counted` already."""
        jumps, prompt = self._in_order()
        timing = Timing()
        if len(self._ends):
            positions = counted.positions(prompt[:, 0].astype(np.int64))
            period_s = self._pace.period_s if self._pace.even else self._period_s(positions, prompt, likely_rates_hz)
            self._find_rises(timing, jumps, prompt[:, 0], prompt[:, 1] - positions * period_s, counted, period_s)
            timing.rate_hz = self._rate_hz(timing, counted)
        return timing

    def _in_order(self) -> tuple[Floats, Floats]:
        """The jumps and the prompt stamps, with each short stretch of disorder made one jump."""
        prompt = np.concatenate([*self._prompt, self._last])
        prompt, jumps = prompt[np.argsort(prompt[:, 0])], []
        keep = np.ones(len(prompt), bool)
        for near in _near_each_other(np.concatenate(self._jumps).tolist()):
            if any(after_s < before_s for _, before_s, _, after_s in near):
                near = [near[0][:2] + near[-1][2:]]
                keep[slice(*np.searchsorted(prompt[:, 0], (near[0][0] + 1, near[0][2])))] = False
            jumps += near
        return np.array(jumps).reshape(-1, 4), prompt[keep]

    def _period_s(self, positions: NDArray[np.int64], prompt: Floats, likely_rates_hz: Sequence[float]) -> float:
        """The median over stretches of about a second; or over the shortest ones, if losses are that frequent."""
        rates_hz = []
        for apart in (max(1, min(8, len(prompt) // 4)), 1) if len(prompt) > 3 else ():
            spans_s, samples = prompt[apart:, 1] - prompt[:-apart, 1], positions[apart:] - positions[:-apart]
            if (period_s := float(np.median(spans_s / samples))) > 1e-9:
                rates_hz.append(1 / period_s)
        likely_hz = [near_hz for rate_hz in rates_hz if (near_hz := nearest_rate(rate_hz, likely_rates_hz, 0.03))]
        return 1 / max(likely_hz or rates_hz[:1] or [1 / self._pace.period_s])

    def _find_rises(
        self, timing: Timing, jumps: Floats, rows: Floats, lags_s: Floats, counted: Timeline, period_s: float
    ) -> None:
        pace, (before, after) = self._pace, counted.positions(jumps[:, ::2].astype(np.int64)).T
        excesses_s = jumps[:, 3] - jumps[:, 1] - (after - before) * period_s
        backward = jumps[:, 3] - jumps[:, 1] < -max(2.5 * period_s, 0.1 if pace.even else 1.5)
        broken = backward | (excesses_s > _LONGEST_GAP_S)
        break_rows = np.append(jumps[broken, 2], np.inf)
        jitter_s = float(np.median(np.abs(np.diff(lags_s)))) if len(lags_s) > 3 else pace.jump_s / 4
        least_s = max(0.6 * period_s, 2 * pace.spread_s) if pace.even else max(_LEAST_UNEVEN_GAP_S, 4 * jitter_s)
        least_s, risen_s, done = min(least_s, 1.5), 0.0, 0
        for (_, _, row, stamp_s), position, excess_s, is_break in zip(jumps, after, excesses_s, broken, strict=True):
            at = int(np.searchsorted(rows, row))
            lags_s[done:at] -= risen_s  # the lags so far are as if nothing had been lost
            done, rise_s = at, float(excess_s)
            if not is_break:
                reach = min(row + (_CATCH_UP_S + 3 * excess_s) / period_s, break_rows[np.searchsorted(break_rows, row)])
                first, last = np.searchsorted(rows, (row - _CATCH_UP_S / period_s, reach))
                lowest_s = lags_s[at:last].min(initial=stamp_s - position * period_s) - risen_s
                rise_s = float(lowest_s - lags_s[min(first, at - 1) : at].min())
                rise_s = float(excess_s) if pace.even and rise_s > 0.6 * excess_s else min(rise_s, float(excess_s))
            if is_break or rise_s >= least_s:
                timing.rises_s[int(row)], risen_s = rise_s, risen_s + rise_s
                timing.breaks |= {int(row)} if is_break else set()

    def _rate_hz(self, timing: Timing, counted: Timeline) -> float | None:
        """A usual or a whole rate, if one is within the stamps' own unevenness."""
        (first, first_s), (last, last_s) = self._ends.tolist()
        rises_s = [rise_s for row, rise_s in timing.rises_s.items() if first < row <= last]
        span_s = last_s - first_s - sum(rises_s)
        if span_s <= 1e-6:
            return 1 / self._pace.period_s if self._pace.even else None
        measured_hz = (counted.position(int(last)) - counted.position(int(first))) / span_s
        uneven_s = max(0.0, self._steps_s[1] - self._steps_s[0]) * (1 + len(rises_s)) ** 0.5
        doubt = min(0.02, (2 * uneven_s + 2e-6) / span_s)
        return (
            nearest_rate(measured_hz, USUAL_RATES_HZ, doubt)
            or nearest_rate(measured_hz, [round(measured_hz)], doubt)
            or round(measured_hz, 3)
        )


def _promptest(stamps: Floats, period_s: float) -> Floats:
    bins = stamps[:, 0] // _BIN_ROWS
    order = np.lexsort((stamps[:, 1] - stamps[:, 0] * period_s, bins))
    return stamps[order[np.diff(bins[order], prepend=-1) != 0]]


def _near_each_other(jumps: list[list[float]]) -> Iterator[list[list[float]]]:
    near: list[list[float]] = []
    for jump in jumps:
        if near and jump[2] - near[0][2] > _DISORDER_ROWS:
            yield near
            near = []
        near.append(jump)
    if near:
        yield near
