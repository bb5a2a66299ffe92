"""From a source's raw chunks to a ring of filtered signals, one hop at a time."""

from collections.abc import Iterator

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import ANY_CHANNEL, BLINK_CHANNEL, Recipe
from blinkpilot.pipeline.channels import blink_channels, blink_sign
from blinkpilot.pipeline.filters import FilterBank
from blinkpilot.pipeline.resample import Resampler, require_usable_rate
from blinkpilot.pipeline.ring import Ring
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo

_SLICE = 8192  # bounds the working memory when a caller pushes a whole file at once


class Frontend:
    """Picks channels, resamples, removes the running mean and filters.

    `ring` holds (signals, channels, samples) at the recipe's rate, with signals in the recipe's order.
    `columns` are the source's channels that are in use.
    """

    def __init__(self, recipe: Recipe, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        require_usable_rate(info.rate_hz)
        self.columns, self._blink_sign = pick_channels(recipe, info, blink)
        self._columns, width = np.array(self.columns), len(recipe.channels)
        self._hop, self._source_hz, self._start_s = recipe.hop, info.rate_hz, start_s
        self._resampler = Resampler(info.rate_hz, recipe.rate_hz, recipe.resample_lobes)
        self._bank = FilterBank([signal.sections or () for signal in recipe.signals], width, recipe.hop)
        self._baseline_size = round(recipe.baseline_s * recipe.rate_hz)
        self._unfiltered = Ring((width,), self._baseline_size + recipe.hop)
        self._pending = np.empty((width, 0))
        self.ring = Ring((len(recipe.signals), width), recipe.window)
        self.delay_s = self._resampler.delay_s

    def push(self, samples: Floats) -> Iterator[float]:
        """Takes (samples, channels) in µV. After each hop enters `ring`, yields the stream's time then."""
        hop = self._hop
        for start in range(0, len(samples), _SLICE):
            block = samples[start : start + _SLICE].T.take(self._columns, axis=0).astype(np.float64, copy=False)
            if self._blink_sign:
                block = (sum(block) * (self._blink_sign / len(block)))[None]  # type: ignore[index]
            block = self._resampler.push(block)
            if self._pending.shape[1]:
                block = np.concatenate((self._pending, block), axis=1)
            whole = block.shape[1] - block.shape[1] % hop
            self._pending = block[:, whole:]
            for at in range(0, whole, hop):
                self.ring.write(self._bank.apply(self._remove_baseline(block[:, at : at + hop])))
                yield self._start_s + self._resampler.inputs_needed(self.ring.count) / self._source_hz

    def _remove_baseline(self, block: Floats) -> Floats:
        """Subtracts from each sample the mean of the last `baseline_s`, or of all there is so far."""
        size, hop, past = self._baseline_size, self._hop, self._unfiltered
        if not size:
            return block
        past.write(block)
        sums = past.latest(size + hop).cumsum(axis=1)
        counts = np.minimum(np.arange(past.count - hop, past.count) + 1, size)
        return block - (sums[:, size:] - sums[:, :hop]) / counts


def pick_channels(recipe: Recipe, info: StreamInfo, blink: BlinkSettings) -> tuple[list[int], int]:
    """The source's columns, and the sign to average them with (0 to keep them apart)."""
    if recipe.channels == (BLINK_CHANNEL,):
        return blink_columns(info, blink)
    if recipe.channels == (ANY_CHANNEL,):
        return [0], 0
    return info.find(recipe.channels), 0


def blink_columns(info: StreamInfo, blink: BlinkSettings) -> tuple[list[int], int]:
    """The columns that show blinks and their sign, for a model that must know the sign from its first sample."""
    if not (sign := blink_sign(info, blink)):
        raise BlinkpilotError(
            "the signal does not say which headset made it, so the sign of its blinks is unknown. "
            "Give --headset, or set `sign` under [blink] in the configuration."
        )
    return blink_channels(info, blink), sign
