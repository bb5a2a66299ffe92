"""From raw samples to blinks and described runs. The trainer and the daemon both take theirs from here."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Blink, Notice
from blinkpilot.features import Row
from blinkpilot.gestures.peaks import Peak, PeakFinder, PeakOptions
from blinkpilot.gestures.run_features import RunFeatures
from blinkpilot.gestures.sign import SPAN_S, STRIDE_S, SignFinder, contradiction
from blinkpilot.models.recipe import BLINK_CHANNEL, Recipe
from blinkpilot.pipeline.blink_signal import BlinkSignal
from blinkpilot.pipeline.channels import blink_channels, blink_sign
from blinkpilot.pipeline.frontend import pick_channels
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Floats, StreamInfo
from blinkpilot.tomlfile import convert

FEATURE_KIND = "blink_runs"
_NOISE_LAG_S, _NOISE_EVERY_S = 0.06, 0.5
_WAVE, _MUSCLE = 0, 1


@dataclass(frozen=True)
class Run:
    t: float  # when it was known to be over
    peaks_t: tuple[float, ...]
    sizes_uv: tuple[float, ...]
    features: Row
    less_first: Row | None = None  # of three or four peaks: the features if the first was a startled blink


def peak_options(recipe: Recipe) -> PeakOptions:
    signals = [signal.name for signal in recipe.signals]
    kinds = [part.kind for part in recipe.features]
    if (signals, kinds, len(recipe.channels)) != (["wave", "muscle"], [FEATURE_KIND], 1) or recipe.window_s < 6:
        raise BlinkpilotError(
            f"recipe '{recipe.name}' is triggered by peaks, so it needs one channel, the signals 'wave' and 'muscle', "
            f"the one feature '{FEATURE_KIND}' and a window of 6 s or more. Start from the built-in 'blink' recipe."
        )
    return convert(recipe.features[0].options, PeakOptions, f"recipe '{recipe.name}', feature '{FEATURE_KIND}'")


class RunFinder:
    """Where nothing says which way blinks go, it finds none until the signal has shown that."""

    def __init__(self, recipe: Recipe, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self.options = peak_options(recipe)
        self.columns, self.sign = _columns_and_sign(recipe, self.options, info, blink)
        self.sign_finder = SignFinder(recipe.rate_hz)
        self._sign_is_given, self._sign_is_set, self._warned = bool(self.sign), blink.sign != "auto", False
        self._signal = BlinkSignal(recipe, info, self.columns, start_s)
        self._rate_hz, self._window = recipe.rate_hz, recipe.window
        self._origin_s = start_s - self._signal.delay_s - _lag_s(recipe)
        self._peaks = PeakFinder(self.options, recipe.rate_hz)
        self._features = RunFeatures(self.options, recipe.rate_hz)
        self._noise_every = recipe.hop * max(1, round(_NOISE_EVERY_S * recipe.rate_hz / recipe.hop))
        self._sign_every = self._noise_every * round(STRIDE_S / _NOISE_EVERY_S)

    def push(self, samples: Floats) -> Iterator[Blink | Notice | Run]:
        signal, finder = self._signal, self._peaks
        for t, wave in signal.push(samples):
            if signal.count % self._noise_every == 0:
                yield from self._survey(t)
            for peak in finder.push(wave, self.sign):
                yield Blink(t, self._time_of(peak))
            if run := finder.finished_run():
                yield self._describe(t, run)

    def _survey(self, t: float) -> Iterator[Notice]:
        """Keeps the noise level and the sign up to date."""
        count, finder = self._signal.count, self.sign_finder
        wave = self._signal.latest(_WAVE, min(count, self._window))
        self._peaks.noise_uv = _noise_uv(wave, self._rate_hz)
        if count % self._sign_every or count < (span := round(SPAN_S * self._rate_hz)):
            return
        finder.push(wave[-span:])
        if finder.sign == self.sign:
            self._warned = False
        elif not self._sign_is_given:
            self.sign = finder.sign
            self._peaks.forget()
        elif finder.sure and not self._warned:
            self._warned = True
            yield contradiction(t, finder.sign, self._sign_is_set)

    def _time_of(self, peak: Peak) -> float:
        return self._origin_s + peak.at / self._rate_hz

    def _describe(self, t: float, run: list[Peak]) -> Run:
        signal, strong = self._signal, self._peaks.strong(run)
        ignored_uv = max((peak.size_uv for peak in run if peak not in strong), default=0.0)
        wave, muscle = self.sign * signal.latest(_WAVE, self._window), signal.latest(_MUSCLE, self._window)
        setting = (ignored_uv, max(self._peaks.noise_uv, 0.5), wave, muscle, signal.count)
        features = self._features(strong, *setting)
        less_first = self._features(strong[1:], *setting) if len(strong) in (3, 4) else None
        self._features.lead_up.add(strong)
        return Run(t, tuple(map(self._time_of, strong)), tuple(peak.size_uv for peak in strong), features, less_first)


def _columns_and_sign(
    recipe: Recipe, options: PeakOptions, info: StreamInfo, blink: BlinkSettings
) -> tuple[list[int], int]:
    if recipe.channels != (BLINK_CHANNEL,):  # a channel of the recipe's own is read as it is
        return pick_channels(recipe, info, blink)[0], 1
    same_headset = options.headset is None or profile_of(options.headset) == profile_of(info.headset)
    return blink_channels(info, blink), blink_sign(info, blink, options.sign if same_headset else None)


def _noise_uv(wave: Floats, rate_hz: float) -> float:
    """The background's typical change in 60 ms. A low quantile passes over the blinks in the window."""
    lag = max(1, round(_NOISE_LAG_S * rate_hz))
    changes = np.abs(wave[lag::2] - wave[:-lag:2])
    rank = len(changes) // 3
    changes.partition(rank)
    return 1.6 * float(changes[rank])


def _lag_s(recipe: Recipe) -> float:
    """How late the wave's low-pass makes a peak: its group delay at 0 Hz."""
    sections = recipe.signals[0].sections or ()
    lags = [
        (b1 + 2 * b2) / (b0 + b1 + b2) - (a1 + 2 * a2) / (1 + a1 + a2)
        for b0, b1, b2, _, a1, a2 in sections
        if abs(b0 + b1 + b2) > 1e-9
    ]
    return sum(lags) / recipe.rate_hz
