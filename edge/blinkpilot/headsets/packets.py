"""What the packet decoders share: bit fields, and the joining of small packets into chunks."""

from functools import lru_cache
from typing import Literal

import numpy as np

from blinkpilot.headsets.connection import Counts
from blinkpilot.stream import Chunk, Floats


def bit_fields(data: bytes, width: int, order: Literal["big", "little"] = "big", signed: bool = False) -> Floats:
    """`data` as consecutive integers of `width` bits. It must hold a whole number of them."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)
    return np.asarray(bits.reshape(-1, width) @ _bit_values(width, order, signed), np.float64)


@lru_cache
def _bit_values(width: int, order: str, signed: bool) -> Floats:
    values = 2.0 ** np.arange(width)
    values[-1] *= -1 if signed else 1
    return values[::-1].copy() if order == "big" else values


class Batch:
    """Collects packets' samples, and gives one chunk for each unbroken run: every chunk costs the daemon time."""

    def __init__(self, channels: int) -> None:
        self.counts = Counts()
        self._no_samples = np.empty((0, channels))
        self._chunks: list[Chunk] = []
        self._run: list[Floats] = []
        self._lost = 0  # before `_run`

    def add(self, samples: Floats) -> None:
        self.counts.samples += len(samples)
        self._run.append(samples)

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
        self.report(Chunk(self._no_samples, battery_percent=min(percent, 100.0)))

    def take(self) -> list[Chunk]:
        self._end_run()
        chunks, self._chunks = self._chunks, []
        return chunks

    def _end_run(self) -> None:
        if self._run:
            self._chunks.append(Chunk(np.concatenate(self._run), self._lost))
            self._run, self._lost = [], 0
