"""Judging each electrode from its signal, in blocks that are the same however the stream is chunked."""

from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from math import hypot
from typing import Literal, NamedTuple

import numpy as np

from blinkpilot.profiles import full_scale_of
from blinkpilot.stream import Floats, StreamInfo

Flaw = Literal["flat", "railed", "loose", "noisy"]

LOST_BELOW = 0.5
BLOCK_S = 0.125

_FLAT_UV = 0.5  # peak to peak; a shorted input is noisier
_RAIL = 0.95  # of full scale
_RAILED_SHARE = 0.5  # of a block's samples
# Big blinks clip too, but only a loose electrode hits the rail at the pace of the mains.
_LOOSE_SHARE, _LOOSE_HITS = 0.1, 3
_NOISY_UV = 45.0  # RMS from 12 to 32 Hz, where blinks and jolts have little
# A flaw counts once it marks so many of the latest so many blocks. Three big blinks must not be enough.
_PROOF: dict[Flaw, tuple[int, int]] = {"railed": (6, 6), "flat": (4, 4), "loose": (3, 4), "noisy": (10, 12)}
_MEMORY = max(blocks for _, blocks in _PROOF.values())
# Hum means a poor electrode, but blinks can be read through millivolts of it, so it never counts as lost contact.
_HUM_UV, _HUM_CONTACT = np.log([30.0, 1000.0]), (1.0, 0.6)


class Verdict(NamedTuple):
    """On one block, with a flaw or None for each judged channel."""

    end: int  # how many of the samples just pushed it took to complete the block
    flaws: Sequence[Flaw | None]
    block: Floats  # (samples, all channels)


class ContactMeter:
    """Judges `columns`, which must be finite, as samples arrive. The other channels cost nothing until asked for."""

    def __init__(self, info: StreamInfo, columns: Sequence[int]) -> None:
        self.block_size = max(2, round(BLOCK_S * info.rate_hz))
        self._info, self._columns = info, list(columns)
        self._rail_uv = _RAIL * (full_scale_of(info) or np.inf)
        self._probes = _probes(self.block_size, info.rate_hz)
        self._pending: list[Floats] = []
        self._pending_count = 0
        self._recent: deque[Floats] = deque(maxlen=_MEMORY)
        self._histories = [_History() for _ in columns]

    def push(self, samples: Floats) -> list[Verdict]:
        """Takes (samples, channels) in µV."""
        size, before = self.block_size, self._pending_count
        self._pending.append(samples)
        self._pending_count += len(samples)
        if self._pending_count < size:
            return []
        signal = np.concatenate(self._pending)
        count, self._pending_count = divmod(len(signal), size)
        self._pending = [signal[count * size :]]
        ends = range(size, count * size + 1, size)
        blocks = [signal[end - size : end] for end in ends]
        self._recent += blocks[-_MEMORY:]
        return [Verdict(end - before, self._flaws(block), block) for end, block in zip(ends, blocks, strict=True)]

    def level_uv(self, block: Floats, column: int) -> float:
        """Its mean, free of hum."""
        return float(self._probes.level @ block[:, column])

    def contact(self) -> tuple[float, ...] | None:
        """For every channel, 0 if it has a flaw and up to 1 if it is clean. None before there is enough to judge."""
        size, width = self.block_size, len(self._info.channels)
        if len(self._recent) < _PROOF["flat"][1]:
            return None
        signal = np.concatenate(self._recent)
        signal = np.where(np.abs(signal) < 1e9, signal, 0.0)
        flaws = ContactMeter(self._info, range(width)).push(signal)[-1].flaws
        hum = signal.T.reshape(width, -1, size) @ self._probes.hum
        hum_uv = np.sqrt(2 * (hum**2).sum(axis=2).mean(axis=1))
        contact = np.interp(np.log(hum_uv + 1e-9), _HUM_UV, _HUM_CONTACT).round(2).tolist()
        return tuple(0.0 if flaw else each for flaw, each in zip(flaws, contact, strict=True))

    def _flaws(self, block: Floats) -> list[Flaw | None]:
        """Live, the processor's caches are cold, and each call to NumPy costs more than a list of this size."""
        flaws, rail_uv = [], self._rail_uv
        for column, history in zip(self._columns, self._histories, strict=True):
            signal = block[:, column]
            values = signal.tolist()
            low_uv, high_uv = min(values), max(values)
            railed, loose = _clipping(signal, rail_uv) if high_uv >= rail_uv or low_uv <= -rail_uv else (False, False)
            lively = high_uv - low_uv > 2 * _NOISY_UV  # or it cannot be noisy
            noisy = railed or (lively and hypot(*signal.dot(self._probes.noise).tolist()) > _NOISY_UV)
            flaws.append(history.add((railed, high_uv - low_uv < _FLAT_UV, loose, noisy)))
        return flaws


class _History:
    """One channel's latest marks, as a row of bits for each flaw in the order of _PROOF."""

    def __init__(self) -> None:
        self._rows = [0] * len(_PROOF)

    def add(self, marks: tuple[bool, ...]) -> Flaw | None:
        if not (any(marks) or any(self._rows)):
            return None
        self._rows = [(row << 1 | mark) % (1 << _MEMORY) for row, mark in zip(self._rows, marks, strict=True)]
        for row, (flaw, (least, blocks)) in zip(self._rows, _PROOF.items(), strict=True):
            if (row % (1 << blocks)).bit_count() >= least:
                return "railed" if flaw == "flat" and marks[0] else flaw
        return None


def _clipping(block: Floats, rail_uv: float) -> tuple[bool, bool]:
    """Whether the block is held at the rail, and whether it keeps hitting it."""
    at_rail = (np.abs(block) >= rail_uv).tobytes()
    share = at_rail.count(1) / len(at_rail)
    return share >= _RAILED_SHARE, share >= _LOOSE_SHARE and at_rail.count(b"\0\1") >= _LOOSE_HITS


class _Probes(NamedTuple):
    """What to multiply a block by. The squares of the parts of hum, or of noise, add up to its mean power."""

    level: Floats
    hum: Floats
    noise: Floats


@lru_cache(maxsize=8)
def _probes(size: int, rate_hz: float) -> _Probes:
    t = (np.arange(size) + 0.5) / size
    mains_hz = [hz for hz in (50, 60) if size > 8 and abs(hz - rate_hz * round(hz / rate_hz)) > 12]  # as aliased
    hum = [wave(2 * np.pi * hz * t * size / rate_hz) for hz in mains_hz for wave in (np.sin, np.cos)]
    band = [np.cos(np.pi * half_cycles * t) for half_cycles in range(3, 9)]
    basis = np.linalg.qr(np.array([t**0, t, t**2, *hum, *band]).T)[0] / np.sqrt(size)
    level = np.linalg.pinv(np.array([t**0, *hum]).T)[0]
    return _Probes(level, basis[:, 3 : 3 + len(hum)], basis[:, 3 + len(hum) :].copy())
