"""Causal conversion from a source's rate to a recipe's."""

import math

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.stream import Floats

PHASES = 256  # the steps into which the time between two input samples is divided
MIN_RATE_HZ, MAX_RATE_HZ = 40.0, 4096.0


class Resampler:
    """Windowed-sinc interpolation that looks only back, and so lags by `delay_s`.

    `lobes` trades that lag against how flat the pass band is. Equal rates pass through untouched.
    """

    def __init__(self, from_hz: float, to_hz: float, lobes: int) -> None:
        self.ratio = from_hz / to_hz  # input samples for each output sample
        width = max(self.ratio, 1.0)
        reach = math.ceil(lobes * width)
        self.delay_s = 0.0 if self.ratio == 1 else reach / from_hz
        self._lags = np.arange(2 * reach)
        distance = (self._lags + np.arange(PHASES)[:, None] / PHASES - reach) / reach  # -1 to 1
        weights = np.sinc(distance * reach / width) * np.i0(5 * np.sqrt(1 - distance**2))
        # Each phase sums to exactly 1, or an offset of tens of mV would come out as ripple.
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        self._history: Floats | None = None
        self._taken = 0
        self._made = 0

    def inputs_needed(self, outputs: int) -> int:
        """How many input samples must have arrived for that many outputs to exist."""
        return math.floor((outputs - 1) * self.ratio) + 1

    def span(self, outputs: int) -> int:
        """The most input samples that so many outputs in a row are made from."""
        return len(self._lags) + math.ceil((outputs - 1) * self.ratio) + 1

    def matrix(self, phase: int, outputs: int) -> tuple[Floats, int]:
        """The (span, outputs) matrix for outputs that begin `phase` after an input sample.

        With it comes how many inputs they need, counting from that sample. Its last row weighs the last of those.
        """
        newest, phases = np.divmod((phase + np.arange(outputs) * self.ratio * PHASES).astype(np.intp), PHASES)
        matrix = np.zeros((self.span(outputs), outputs))
        rows = (len(matrix) - 1 - newest[-1] + newest)[:, None] - self._lags
        weights = self._lags == 0 if self.ratio == 1 else self._weights[phases]
        matrix[rows, np.arange(outputs)[:, None]] = weights
        return matrix, int(newest[-1]) + 1

    def push(self, block: Floats) -> Floats:
        """(channels, samples) in, (channels, samples at the new rate) out."""
        if self.ratio == 1 or not block.shape[1]:
            return block
        taps = len(self._lags)
        if self._history is None:
            self._history = np.repeat(block[:, :1], taps, axis=1)
        signal = np.concatenate((self._history, block), axis=1)
        first = self._taken - taps  # the stream index of signal[:, 0]
        self._taken += block.shape[1]
        self._history = signal[:, -taps:]
        position = np.arange(self._made, math.ceil(self._taken / self.ratio) + 1) * self.ratio
        position = position[position < self._taken]
        self._made += len(position)
        newest = position.astype(np.intp)
        weights = self._weights[((position - newest) * PHASES).astype(np.intp)]
        # `take` keeps the taps contiguous, so that they are summed in one order whatever the chunk's size.
        return (signal.take((newest - first)[:, None] - self._lags, axis=1) * weights).sum(axis=2)


def require_usable_rate(rate_hz: float) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise BlinkpilotError(
            f"the signal's rate is {rate_hz:g} Hz, outside the {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz "
            "that models can run on. Check the rate, or record at 128 to 512 Hz."
        )
