"""Causal conversion from a source's rate to a recipe's."""

import math

import numpy as np

from blinkpilot.stream import Floats

_PHASES = 256


class Resampler:
    """Windowed-sinc interpolation that looks only back, and so lags by `delay_s`.

    `lobes` trades that lag against how flat the pass band is. Equal rates pass through untouched.
    """

    def __init__(self, from_hz: float, to_hz: float, lobes: int) -> None:
        self._ratio = from_hz / to_hz  # input samples for each output sample
        width = max(self._ratio, 1.0)
        reach = math.ceil(lobes * width)
        self.delay_s = 0.0 if self._ratio == 1 else reach / from_hz
        self._lags = np.arange(2 * reach)
        distance = (self._lags + np.arange(_PHASES)[:, None] / _PHASES - reach) / reach  # -1 to 1
        weights = np.sinc(distance * reach / width) * np.i0(5 * np.sqrt(1 - distance**2))
        # Each phase sums to exactly 1, or an offset of tens of mV would come out as ripple.
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        self._history: Floats | None = None
        self._taken = 0
        self._made = 0

    def inputs_needed(self, outputs: int) -> int:
        """How many input samples must have arrived for that many outputs to exist."""
        return math.floor((outputs - 1) * self._ratio) + 1

    def push(self, block: Floats) -> Floats:
        """(channels, samples) in, (channels, samples at the new rate) out."""
        if self._ratio == 1 or not block.shape[1]:
            return block
        taps = len(self._lags)
        if self._history is None:
            self._history = np.repeat(block[:, :1], taps, axis=1)
        signal = np.concatenate((self._history, block), axis=1)
        first = self._taken - taps  # the stream index of signal[:, 0]
        self._taken += block.shape[1]
        self._history = signal[:, -taps:]
        position = np.arange(self._made, math.ceil(self._taken / self._ratio) + 1) * self._ratio
        position = position[position < self._taken]
        self._made += len(position)
        newest = position.astype(np.intp)
        weights = self._weights[((position - newest) * _PHASES).astype(np.intp)]
        # `take` keeps the taps contiguous, so that they are summed in one order whatever the chunk's size.
        return (signal.take((newest - first)[:, None] - self._lags, axis=1) * weights).sum(axis=2)
