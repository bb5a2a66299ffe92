"""From raw samples to blinks and described runs. The trainer and the daemon both take theirs from here."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Blink, SecondBlink
from blinkpilot.features import Row
from blinkpilot.gestures.peaks import Peak, PeakFinder, PeakOptions
from blinkpilot.gestures.run_features import RunFeatures
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo
from blinkpilot.tomlfile import convert

FEATURE_KIND = "blink_runs"
# A stop forgives more than a gesture does: (of max_gap_s, of min_share). Forgiving both at once lets ripples in.
_STOP_PAIRS = ((1.0, 0.45), (1.35, 0.8))
_NOISE_LAG_S, _NOISE_EVERY_S = 0.06, 0.5


@dataclass(frozen=True)
class Run:
    t: float  # when it was known to be over
    peaks_t: tuple[float, ...]
    sizes_uv: tuple[float, ...]
    features: Row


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
    def __init__(self, recipe: Recipe, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self.options = peak_options(recipe)
        self.frontend = Frontend(recipe, info, blink, start_s)
        self._recipe = recipe
        self._origin_s = start_s - self.frontend.delay_s - _lag_s(recipe)
        self._peaks = PeakFinder(self.options, recipe.rate_hz)
        self._features = RunFeatures(self.options, recipe.rate_hz)
        self._noise_every = recipe.hop * max(1, round(_NOISE_EVERY_S * recipe.rate_hz / recipe.hop))
        self._previous: Peak | None = None

    def push(self, samples: Floats) -> Iterator[Blink | SecondBlink | Run]:
        ring, finder, hop = self.frontend.ring, self._peaks, self._recipe.hop
        for t in self.frontend.push(samples):
            if ring.count % self._noise_every == 0:
                finder.noise_uv = self._noise_uv()
            for peak in finder.push(ring.latest(hop)[0, 0].tolist()):
                yield Blink(t, self._time_of(peak))
                if self._previous and (share := self._pairing(self._previous, peak)):
                    yield SecondBlink(t, self._time_of(self._previous), share)
                self._previous = peak
            if run := finder.finished_run():
                yield self._describe(t, run)

    def _time_of(self, peak: Peak) -> float:
        return self._origin_s + peak.at / self._recipe.rate_hz

    def _pairing(self, first: Peak, second: Peak) -> float:
        """How alike in size two peaks are, up to 1; 0 if they are no pair."""
        gap = (second.at - first.at) / self._recipe.rate_hz / self.options.max_gap_s
        share = min(first.size_uv, second.rise_uv) / max(first.size_uv, second.rise_uv)
        return share * any(gap <= most and share >= least * self.options.min_share for most, least in _STOP_PAIRS)

    def _noise_uv(self) -> float:
        """The background's typical change in 60 ms. A low quantile passes over the blinks in the window."""
        ring, lag = self.frontend.ring, max(1, round(_NOISE_LAG_S * self._recipe.rate_hz))
        wave = ring.latest(min(ring.count, self._recipe.window))[0, 0]
        changes = np.abs(wave[lag::2] - wave[:-lag:2])
        rank = len(changes) // 3
        return 1.6 * float(np.partition(changes, rank)[rank])

    def _describe(self, t: float, run: list[Peak]) -> Run:
        ring, strong = self.frontend.ring, self._peaks.strong(run)
        ignored_uv = max((peak.size_uv for peak in run if peak not in strong), default=0.0)
        window = ring.latest(self._recipe.window)[:, 0]
        features = self._features(strong, ignored_uv, max(self._peaks.noise_uv, 0.5), window, ring.count)
        return Run(t, tuple(map(self._time_of, strong)), tuple(peak.size_uv for peak in strong), features)


def _lag_s(recipe: Recipe) -> float:
    """How late the wave's low-pass makes a peak: its group delay at 0 Hz."""
    sections = recipe.signals[0].sections or ()
    lags = [
        (b1 + 2 * b2) / (b0 + b1 + b2) - (a1 + 2 * a2) / (1 + a1 + a2)
        for b0, b1, b2, _, a1, a2 in sections
        if abs(b0 + b1 + b2) > 1e-9
    ]
    return sum(lags) / recipe.rate_hz
