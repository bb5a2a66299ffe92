"""What the packet decoders share: bit fields, and the joining of small packets into chunks."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np

from blinkpilot.headsets.connection import Counts
from blinkpilot.stream import Chunk


def bit_fields(data: bytes, width: int, order: Literal["big", "little"] = "big", signed: bool = False) -> list[int]:
    """One packet's `data` as consecutive integers of `width` bits. At this size NumPy would cost more than it saves."""
    number, mask, sign = int.from_bytes(data, order), (1 << width) - 1, 1 << (width - 1)
    if signed:
        return [((number >> shift & mask) ^ sign) - sign for shift in _shifts(len(data), width, order)]
    return [number >> shift & mask for shift in _shifts(len(data), width, order)]


@cache
def _shifts(size: int, width: int, order: str) -> tuple[int, ...]:
    return tuple(range(0, 8 * size, width))[:: -1 if order == "big" else 1]


class Batch:
    """Collects packets' samples, and gives one chunk for each unbroken run: every chunk costs the daemon time."""

    def __init__(self, channels: int, uv_per_count: float, zero: int = 0) -> None:
        self.counts = Counts()
        self._channels, self._uv_per_count, self._zero = channels, uv_per_count, zero
        self._chunks: list[Chunk] = []
        self._run: list[int] = []
        self._lost = 0  # before `_run`

    def add(self, values: Sequence[int]) -> None:
        """Whole samples in the converter's counts, each with all its channels together."""
        self.counts.samples += len(values) // self._channels
        self._run += values

    def lose(self, samples: int) -> None:
        """Nothing counts as lost before the first sample."""
        if samples and self.counts.samples:
            self._end_run()
            self._lost += samples
            self.counts.lost_samples += samples

    def reject(self, size: int) -> None:
        self.counts.bad_packets += 1
        self.counts.stray_bytes += size

    def report(self, chunk: Chunk) -> None:
        self._end_run()
        self.counts.summaries += 1
        self._chunks.append(chunk)

    def battery(self, percent: float) -> None:
        self.report(Chunk(np.empty((0, self._channels)), battery_percent=min(percent, 100.0)))

    def take(self) -> list[Chunk]:
        self._end_run()
        chunks, self._chunks = self._chunks, []
        return chunks

    def _end_run(self) -> None:
        if self._run:
            zero, uv_per_count = self._zero, self._uv_per_count
            values_uv = [(value - zero) * uv_per_count for value in self._run]
            self._chunks.append(Chunk(np.array(values_uv).reshape(-1, self._channels), self._lost))
            self._run, self._lost = [], 0
