"""The samples that a packet counter shows to be lost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from blinkpilot.stream import Floats

_CYCLE_OF_PACKET = {2: 100, 12: 65_536}  # a Ganglion's packets hold 2 samples, and a Muse's 12
_AGREEING = 3  # packets: jumps so close that undo each other are a damaged counter, or packets out of order
_REPEATED = 8  # a long counter that falls back by no more than this is repeating packets
_RESTART = 256  # samples that stand for a gap of unknown length, where the counter began again
_MOST_PACKETS, _MOST_SAMPLES = 256, 1_000_000  # a link times out before it loses more


@dataclass(frozen=True)
class Counting:
    step: int  # a Cyton with a Daisy counts in twos
    packet: int  # samples that share a count
    modulus: int | None = None  # where it starts again, if that is known beforehand
    headsets_own: bool = False  # otherwise it may be a row number, which runs on through a pause


def counting_of(values: Floats, *, headsets_own: bool = False, modulus: int | None = None) -> Counting | None:
    """How a column's first values count; None if they do not."""
    changes = np.flatnonzero(np.diff(values))
    if len(changes) < 8 or not np.array_equal(values, values.round()):
        return None
    steps, lengths = np.diff(values)[changes], np.diff(changes)
    step, packet = 1 + int(np.mean(steps == 2) > 0.5), int(np.median(lengths))
    if np.mean(steps == step) < 0.7 or np.mean(lengths == packet) < 0.7:
        return None
    return Counting(step, packet, _CYCLE_OF_PACKET.get(packet, modulus) if headsets_own else None, headsets_own)


class Counts:
    """Takes a counter's values in order, and keeps only the places where they do not run on."""

    def __init__(self, counting: Counting) -> None:
        self._counting = counting
        self._last = np.empty((0, 2), np.int64)  # (row, count)
        self._jumps = [np.empty((0, 3), np.int64)]  # (row, the count before it, its count)
        self._low, self._high = 2**62, -(2**62)

    def add(self, rows: NDArray[np.int64], values: Floats) -> None:
        """Rows that are left out are not judged: a Cyton that restarts sends a row of zeros, and counts from there."""
        known, (step, modulus) = np.abs(values) < 1e15, (self._counting.step, self._counting.modulus)
        counts = np.concatenate((self._last, np.column_stack((rows[known], values[known].astype(np.int64)))))
        if not len(counts):
            return
        self._last = counts[-1:]
        self._low, self._high = min(self._low, int(counts[:, 1].min())), max(self._high, int(counts[:, 1].max()))
        moves = np.diff(counts[:, 1]) % modulus if modulus else np.diff(counts[:, 1])
        jumped = (np.diff(counts[:, 0]) == 1) & (moves != 0) & (moves != step)
        self._jumps.append(np.column_stack((counts[1:, 0], counts[:-1, 1], counts[1:, 1]))[jumped])

    @property
    def cycle(self) -> int | None:
        """The samples in one round of the headset's own counter. A loss of whole rounds does not show in it."""
        return (self._cycle() or 2**62) if self._counting.headsets_own else None

    def gaps(self) -> dict[int, int]:
        """The samples lost before each row that follows a gap."""
        cycle, packet = self._cycle(), self._counting.packet
        most = _MOST_PACKETS * packet if cycle and packet > 1 else _MOST_SAMPLES
        gaps = {}
        for row, lost in self._losses(cycle):
            repeated = cycle and cycle > most and cycle - lost <= _REPEATED * packet
            if lost > 0 and not repeated:
                gaps[row] = lost if lost <= most else _RESTART
        return gaps

    def _losses(self, cycle: int | None) -> Iterator[tuple[int, int]]:
        step, packet = self._counting.step, self._counting.packet
        rows, before, after = np.concatenate(self._jumps).T
        lost = ((after - before) // step - 1) * packet
        lost = lost % cycle if cycle else lost
        starts = np.flatnonzero(np.diff(rows, prepend=-(2**62)) > _AGREEING * packet).tolist()
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
            near = lost[start:stop].tolist()
            if min(near) < 0 or (cycle and sum(near) >= cycle and len(near) <= 2 * _AGREEING):
                yield int(rows[stop - 1]), sum(near) % cycle if cycle else sum(near)
            else:
                yield from zip(rows[start:stop].tolist(), near, strict=True)

    def _cycle(self) -> int | None:
        modulus = self._counting.modulus or self._seen_modulus()
        return modulus // self._counting.step * self._counting.packet if modulus else None

    def _seen_modulus(self) -> int | None:
        """Counts that start again at any odd place number the rows of trials, and lose nothing by it."""
        _, before, after = np.concatenate(self._jumps).T
        fell, span = after < before, self._high - self._low + self._counting.step
        exact = (before[fell] == self._high) & (after[fell] == self._low)
        return span if fell.any() and (span in (128, 256) or exact.mean() > 0.7) else None
