"""The signal that stops are found in: each blink channel smoothed and thinned, and the readable ones averaged.

It shares no filter with any model, so no bundle and no calibration can make a stop late.
"""

from collections import deque
from functools import reduce

import numpy as np

from blinkpilot.stream import Floats

_RATE_HZ = 64.0  # about; the source's is divided by a whole number
_NOTCHES_HZ = (50, 50, 60, 60)  # a running mean over one period of each; together they delay a peak by 35 ms
_NOISE_LAG_S, _NOISE_WINDOW_S = 0.06, 4.0
_HARMFUL_UV = 7.0  # less noise than this hides no blink
_NOISIER = 3.0  # a channel this many times noisier than the quietest is left out

Row = list[float]  # one value for each channel


class Smoother:
    def __init__(self, source_hz: float) -> None:
        lengths = [max(1, round(source_hz / hz)) for hz in _NOTCHES_HZ]
        self._kernel = reduce(np.convolve, [np.full(length, 1 / length) for length in lengths])
        self.step = max(1, round(source_hz / _RATE_HZ))
        self.rate_hz = source_hz / self.step
        self.delay_s = ((len(self._kernel) - 1) / 2 + 1) / source_hz
        self._tail: Floats | None = None  # the samples that the next row needs

    def push(self, samples: Floats) -> list[Row]:
        """Takes (samples, channels). Gives a row for each `step` of them."""
        size, step = len(self._kernel), self.step
        if not len(samples):
            return []
        if self._tail is None:
            self._tail = np.repeat(samples[:1], size - 1, axis=0)
        signal = np.concatenate((self._tail, samples))
        count = (len(signal) - size + 1) // step
        self._tail = signal[count * step :]
        ends = range(step - 1 + size, count * step + size, step)
        return [self._kernel.dot(signal[end - size : end]).tolist() for end in ends]


class Mixer:
    """Averages the channels that can be read, and keeps the level steady when that choice changes."""

    def __init__(self, rate_hz: float, width: int) -> None:
        self.channels = list(range(width))  # those in use
        self.noise_uv = 0.0  # the background's typical change in 60 ms
        self._lag, self._every = max(1, round(_NOISE_LAG_S * rate_hz)), round(rate_hz)
        self._rows: deque[Row] = deque(maxlen=round(_NOISE_WINDOW_S * rate_hz / self._lag))
        self._count, self._offset_uv = 0, 0.0

    def level_uv(self, row: Row) -> float:
        level_uv = self._mean(row) + self._offset_uv
        self._count += 1
        if self._count % self._lag == 0:
            self._rows.append(row)
        if self._count % self._every == 0:
            self._choose()
            self._offset_uv = level_uv - self._mean(row)
        return level_uv

    def _mean(self, row: Row) -> float:
        return sum([row[channel] for channel in self.channels]) / len(self.channels)

    def _choose(self) -> None:
        rows = np.array(self._rows)
        changes = np.sort(np.abs(rows[1:] - rows[:-1]), axis=0)
        noises_uv = changes[len(changes) * 2 // 5].tolist()  # a low quantile passes over the blinks
        most_uv = max(_NOISIER * min(noises_uv), _HARMFUL_UV)
        self.channels = [channel for channel, noise_uv in enumerate(noises_uv) if noise_uv <= most_uv]
        self.noise_uv = self._mean(noises_uv)
