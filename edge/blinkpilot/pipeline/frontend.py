"""From a source's raw chunks to a ring of filtered signals, one hop at a time."""

from collections.abc import Iterator

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.profiles import profile_of
from blinkpilot.models.recipe import ANY_CHANNEL, BLINK_CHANNEL, Recipe
from blinkpilot.pipeline.filters import FilterBank
from blinkpilot.pipeline.resample import Resampler
from blinkpilot.pipeline.ring import Ring
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo, channel_key

MIN_RATE_HZ, MAX_RATE_HZ = 40.0, 4096.0
_SLICE = 8192  # bounds the working memory when a caller pushes a whole file at once


class Frontend:
    """Picks channels, resamples, removes the running mean and filters.

    `ring` holds (signals, channels, samples) at the recipe's rate, with signals in the recipe's order.
    `columns` are the source's channels that are in use.
    """

    def __init__(self, recipe: Recipe, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        if not MIN_RATE_HZ <= info.rate_hz <= MAX_RATE_HZ:
            raise BlinkpilotError(
                f"the signal's rate is {info.rate_hz:g} Hz, outside the {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz "
                "that models can run on. Check the rate, or record at 128 to 512 Hz."
            )
        self.columns, self._blink_sign = _pick_channels(recipe, info, blink)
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


def _pick_channels(recipe: Recipe, info: StreamInfo, blink: BlinkSettings) -> tuple[list[int], int]:
    """The source's columns, and the sign to average them with (0 to keep them apart)."""
    if recipe.channels == (BLINK_CHANNEL,):
        return blink_columns(info, blink)
    if recipe.channels == (ANY_CHANNEL,):
        return [0], 0
    return info.find(recipe.channels), 0


def blink_columns(info: StreamInfo, blink: BlinkSettings) -> tuple[list[int], int]:
    """The columns that show blinks and their sign: from the settings, or else from what the headset is."""
    profile = profile_of(info.headset)
    sign = {"up": 1, "down": -1, "auto": profile.blink_sign if profile else 0}[blink.sign]
    if not sign or not (blink.channels or profile):
        raise BlinkpilotError(
            "the signal does not say which headset made it, so the blink channel and its sign are unknown. "
            "Give --headset, or set both `channels` and `sign` under [blink] in the configuration."
        )
    if blink.channels or not profile:
        return info.find(blink.channels), sign
    present = {channel_key(name) for name in info.channels}
    names = [name for name in profile.blink_channels if channel_key(name) in present]
    if not names:
        raise BlinkpilotError(
            f"a {profile.name} shows blinks at {' or '.join(profile.blink_channels)}, but the signal has "
            f"{', '.join(info.channels)}. Set `channels` under [blink] to those nearest the eyes."
        )
    return info.find(names), sign
