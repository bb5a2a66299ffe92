"""Runs of zeros, which some programs save in place of a packet that never arrived."""

from collections.abc import Iterable, Iterator
from math import inf

import numpy as np
from numpy.typing import NDArray

from blinkpilot.files.gaps import merged_edges, outside, without_missing
from blinkpilot.stream import Chunk, Floats, channel_key

_PACKET = 12  # a Muse's samples in a packet; EEG never stays at zero for so long


def is_muse(headset: str | None, channels: Iterable[str]) -> bool:
    if headset:
        return headset.casefold().startswith("muse")
    return {"tp9", "af7", "af8", "tp10"} == set(map(channel_key, channels))


class ZeroRuns:
    """Takes a file's samples in order. A run counts once the signal returns, so a channel that is off is only flat.

    A Muse sends `each_channel` in a packet of its own, and the live decoder loses all four if one is missing.
    """

    def __init__(self, *, each_channel: bool, longest: float = inf) -> None:
        self._each_channel, self._longest = each_channel, longest
        self._seen = 0
        self._last_signal: dict[int, int] = {}  # by channel, the latest sample that was not zero
        self._spans: list[tuple[int, int]] = []

    def add(self, zero: NDArray[np.bool_]) -> None:
        """`zero` is (samples, channels)."""
        for channel, column in enumerate(zero.T if self._each_channel else [zero.all(axis=1)]):
            signal = np.append(self._last_signal.get(channel, -1), self._seen + np.flatnonzero(~column))
            lengths = np.diff(signal) - 1
            # Zeros for long from the very start are an electrode not yet switched on, which must not hide the others.
            switched_on = (signal[:-1] >= 0) | (lengths <= 10 * _PACKET)
            for at in np.flatnonzero((lengths >= _PACKET) & (lengths <= self._longest) & switched_on):
                self._spans.append((int(signal[at]) + 1, int(signal[at + 1])))
            self._last_signal[channel] = int(signal[-1])
        self._seen += len(zero)

    @property
    def count(self) -> int:
        return int(np.diff(merged_edges(self._spans))[::2].sum())

    @property
    def notes(self) -> list[str]:
        return [f"runs of {_PACKET} or more exact zeros stand for lost packets, and are gaps"] * bool(self._spans)

    def as_gaps(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """The same samples that were added, with the runs lost."""
        return without_missing(self._blocks(chunks)) if self._spans else iter(chunks)

    def _blocks(self, chunks: Iterable[Chunk]) -> Iterator[tuple[int, Floats, NDArray[np.bool_]]]:
        edges, seen, lost = merged_edges(self._spans), 0, 0
        for chunk in chunks:
            lost += chunk.lost
            yield seen + lost, chunk.samples, outside(edges, seen, len(chunk.samples))
            seen += len(chunk.samples)
