"""The blink channel's filtered signals, for the least work a hop.

Live, a hop is a few samples, so its cost is the number of NumPy calls. Averaging the channels, resampling and filtering
are all linear, so they are folded into one matrix from (filter state, raw samples) to (filtered samples, next state).
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.filters import hop_matrix, rest_state
from blinkpilot.pipeline.resample import PHASES, Resampler, require_usable_rate
from blinkpilot.stream import Floats, StreamInfo

_SLICE = 8192  # bounds the working memory when a caller pushes a whole file at once


class BlinkSignal:
    """What a Frontend gives for the mean of `columns`, with no sign applied and no baseline removed."""

    def __init__(self, recipe: Recipe, info: StreamInfo, columns: list[int], start_s: float = 0.0) -> None:
        require_usable_rate(info.rate_hz)
        self._resampler = resampler = Resampler(info.rate_hz, recipe.rate_hz, recipe.resample_lobes)
        self._hop, self._source_hz, self._start_s = recipe.hop, info.rate_hz, start_s
        self._columns = None if columns == list(range(len(info.channels))) else np.array(columns)
        filters = [signal.sections or () for signal in recipe.signals]
        self._filter_step = _side_by_side([hop_matrix(each, self._hop, 2 * len(each)) for each in filters], self._hop)
        self._rest = np.concatenate([rest_state(each, 2 * len(each)) for each in filters])
        self._span = resampler.span(self._hop)
        self._work = np.zeros(len(self._rest) + self._span * len(columns))
        self._state = self._work[: len(self._rest)]
        self._inputs = self._work[len(self._rest) :].reshape(self._span, -1)
        self._raw: Floats | None = None  # the newest raw samples
        self._taken = 0
        self._past = np.zeros((-(-recipe.window // self._hop), self._filter_step.shape[1]))  # a ring, a row a hop
        self._outputs = len(filters) * self._hop
        self._step_at = cache(self._fused_step)
        self.count = 0  # filtered samples so far
        self.delay_s = resampler.delay_s

    def push(self, samples: Floats) -> Iterator[tuple[float, list[float]]]:
        """Takes (samples, channels) in µV. Yields each hop of the first signal, with the stream's time then."""
        hop, span, ratio, past = self._hop, self._span, self._resampler.ratio, self._past
        for start in range(0, len(samples), _SLICE):
            raw = self._extended(samples[start : start + _SLICE])
            while True:
                whole, phase = divmod(int(self.count * ratio * PHASES), PHASES)
                step, reach = self._step_at(phase)
                if (spare := self._taken - whole - reach) < 0:
                    break
                end = len(raw) - spare
                self._inputs[...] = raw[end - span : end]
                row = self._work.dot(step, past[self.count // hop % len(past)])
                self._state[...] = row[self._outputs :]
                self.count += hop
                yield self._start_s + (whole + reach) / self._source_hz, row[:hop].tolist()

    def latest(self, signal: int, size: int) -> Floats:
        """A copy of the last `size` samples of one signal, oldest first; zeros before the stream began."""
        hop, hops = self._hop, self.count // self._hop
        rows = self._past[:, signal * hop : (signal + 1) * hop]
        oldest = hops % len(rows)
        return np.concatenate((rows[oldest:], rows[:oldest])).ravel()[-size:]

    def _extended(self, samples: Floats) -> Floats:
        block = samples if self._columns is None else samples.take(self._columns, axis=1)
        if self._raw is None:
            # Start as if the first value had always been there, or an electrode's offset rings for seconds.
            self._raw = np.repeat(block[:1], self._span, axis=0)
            self._state[...] = self._rest * block[0].mean()
        self._raw = np.concatenate((self._raw[-self._span :], block))
        self._taken += len(block)
        return self._raw

    def _fused_step(self, phase: int) -> tuple[Floats, int]:
        resampling, reach = self._resampler.matrix(phase, self._hop)
        channels = self._inputs.shape[1]
        from_raw = np.repeat(resampling / channels, channels, axis=0) @ self._filter_step[: self._hop]
        return np.concatenate((self._filter_step[self._hop :], from_raw)), reach


def _side_by_side(steps: list[Floats], hop: int) -> Floats:
    """Filters that share an input, as one matrix from (input, every state) to (every output, every state)."""
    states = sum(len(step) - hop for step in steps)
    outputs, at = len(steps) * hop, 0
    joined = np.zeros((hop + states, outputs + states))
    for index, step in enumerate(steps):
        own = np.arange(at, at := at + len(step) - hop)
        joined[np.ix_(np.r_[:hop, hop + own], np.r_[index * hop : (index + 1) * hop, outputs + own])] = step
    return joined
