"""What the blink model is told about a run of peaks."""

from collections.abc import Iterable
from itertools import pairwise
from math import log

import numpy as np

from blinkpilot.features import Row
from blinkpilot.gestures.lead_up import LeadUp
from blinkpilot.gestures.peaks import Peak, PeakOptions
from blinkpilot.stream import Floats

# Each feature, and whether more of it can only speak for a deliberate gesture (1) or against one (-1).
# The model is held to these directions, so that it cannot learn what merely tells simulated blinks from real ones.
# New features go at the end: a model is given as many as it was fitted to.
DIRECTIONS = {
    "count": 0, "size": 1, "snr": 1, "size_of_usual": 1,
    "least_of_most": 1, "rise_least_of_most": 1, "top_spread": -1, "ignored_share": -1,
    "longest_gap": -1, "gap_spread": -1,
    "width_spread": -1, "likeness": 1, "height": 1,
    "before": -1, "after": -1, "detour": -1, "muscle": -1,
    "quiet_before": 1, "lone_lately": -1, "crowded_lately": -1, "repeats": 1,
}  # fmt: skip
NAMES = tuple(DIRECTIONS)
# What each feature reads in a good, ordinary gesture.
_GOOD = {
    "size": log(170), "snr": log(28), "size_of_usual": 0.0,
    "least_of_most": -0.12, "rise_least_of_most": -0.2, "top_spread": 0.12, "ignored_share": 0.0,
    "longest_gap": 0.3, "gap_spread": 0.08,
    "width_spread": 0.12, "likeness": 0.96, "height": 0.7,
    "before": -2.0, "after": -1.8, "detour": 1.0, "muscle": -4.0,
    "quiet_before": log(3), "lone_lately": 0, "crowded_lately": 0, "repeats": 0,
}  # fmt: skip
_EARLIER_BLINKS = ("quiet_before", "lone_lately", "crowded_lately")
HISTORY = ("size_of_usual", "before", *_EARLIER_BLINKS)  # all that the eyes did before the run
_RETRY = 0.8  # so like the run before it


def flawless(features: Row, names: Iterable[str]) -> Row:
    """A copy in which the named features are no worse than a good gesture's."""
    mended = features.copy()
    for name in names:
        at = NAMES.index(name)
        mended[at] = (max if DIRECTIONS[name] > 0 else min)(float(features[at]), _GOOD[name])
    return mended


def forgiving_a_retry(features: Row) -> Row:
    """Earlier blinks do not count against a wearer who makes the same gesture again."""
    return flawless(features, _EARLIER_BLINKS) if features[NAMES.index("repeats")] > _RETRY else features


class RunFeatures:
    """Describes runs. The caller adds each to `lead_up` once it has been described."""

    def __init__(self, options: PeakOptions, rate_hz: float) -> None:
        self._options, self._rate_hz = options, rate_hz
        self.lead_up = LeadUp(rate_hz)

    def __call__(
        self, peaks: list[Peak], ignored_uv: float, noise_uv: float, wave: Floats, muscle: Floats, end: int
    ) -> Row:
        """`wave` and `muscle` end just before stream index `end`."""
        judged = peaks[-4:]
        margin = self._samples(1.2)
        at = [max(peak.at - end + len(wave), margin) for peak in judged]
        sizes = [peak.size_uv for peak in judged]
        size_uv = sum(sizes) / len(sizes)
        values = (
            len(peaks),
            log(min(sizes) / self._options.size_scale),
            log(min(sizes) / noise_uv / self._options.snr_scale),
            self.lead_up.against_usual(min(sizes)),
            *self._evenness(judged, size_uv),
            ignored_uv / size_uv,
            *self._rhythm(judged),
            *self._shape(wave, at, judged, size_uv),
            *self._surroundings(wave, muscle, at, judged, size_uv),
            *self.lead_up.context(peaks, size_uv),
        )
        return np.array(values, np.float32)

    def _samples(self, seconds: float) -> int:
        return round(seconds * self._rate_hz)

    def _evenness(self, peaks: list[Peak], size_uv: float) -> list[float]:
        sizes, rises, tops = zip(*((peak.size_uv, peak.rise_uv, peak.top_uv) for peak in peaks), strict=True)
        spreads = (
            log(min(sizes) / max(sizes)),
            log(min(rises) / max(rises)),
            (max(tops) - min(tops)) / size_uv,
        )
        return [spread / self._options.unevenness_scale for spread in spreads]

    def _rhythm(self, peaks: list[Peak]) -> list[float]:
        gaps_s = [(later.at - earlier.at) / self._rate_hz for earlier, later in pairwise(peaks)]
        if not gaps_s:
            return [0.0, 0.0]
        scale = self._options.gap_scale
        return [
            max(gaps_s) / scale,
            log(max(gaps_s) / min(gaps_s)) / self._options.unevenness_scale,
        ]

    def _shape(self, wave: Floats, at: list[int], peaks: list[Peak], size_uv: float) -> list[float]:
        reach, half = self._samples(0.3), self._samples(0.09)
        closing = [_time_to_drop(wave[i - reach : i + 1][::-1], p.rise_uv / 2) for i, p in zip(at, peaks, strict=True)]
        opening = [_time_to_drop(wave[i : i + reach], p.size_uv / 2) for i, p in zip(at, peaks, strict=True)]
        widths = np.add(closing, opening)
        tips = np.array([np.diff(wave[i - half : i + half + 1]) for i in at])
        tips /= np.linalg.norm(tips, axis=1, keepdims=True) + 1e-9
        resting_uv = np.median(wave[at[0] - self._samples(0.6) : at[0] - self._samples(0.15)])
        return [
            log((widths.max() + 1) / (widths.min() + 1)),
            (tips @ tips.T).min(),
            (min(peak.top_uv for peak in peaks) - resting_uv) / size_uv,
        ]

    def _surroundings(
        self, wave: Floats, muscle: Floats, at: list[int], peaks: list[Peak], size_uv: float
    ) -> list[float]:
        start, stop = at[0] - self._samples(0.2), at[-1] + self._samples(0.2)
        before = wave[start - self._samples(0.6) : start]
        after = wave[min(stop, len(wave) - 4) : stop + self._samples(0.15)]
        travelled = np.abs(np.diff(wave[start:stop])).sum()
        muscle_uv = float(np.sqrt(np.mean(muscle[start:stop] ** 2))) + 0.05
        forgiven = self._options.snr_scale  # a weak blinker's background looks larger, through no fault of theirs
        return [
            log(forgiven * np.ptp(before) / size_uv + 0.02),
            log(forgiven * np.ptp(after) / size_uv + 0.02),
            travelled / sum(peak.rise_uv + peak.size_uv for peak in peaks),
            log(forgiven * muscle_uv / size_uv),
        ]


def _time_to_drop(wave: Floats, drop_uv: float) -> float:
    """Samples, with a fraction, until `wave` is `drop_uv` under its first value; all of them if it never is."""
    fallen = np.maximum.accumulate(wave[0] - wave)
    return float(np.interp(drop_uv, fallen, np.arange(len(wave))))
