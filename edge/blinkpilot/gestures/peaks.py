"""Finding blink-like peaks as the samples arrive, and grouping them into runs.

A peak's size is how far the signal falls after it. Unlike its height, that is alike for the first and the later
blinks of a run on every headset, and it is small for the rebound that follows a blink through a high-pass filter.
"""

from collections import deque
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Literal

from msgspec import Meta

from blinkpilot.tomlfile import Section

MAX_GAP_S = 1.5
_RISE_S = 0.2  # a lid closes within this
_FALL_S = 0.3  # and is well on its way open within this
_REBOUND_S = 0.8  # the headset rings for this long after a blink
_SPACING_S = 0.12  # nobody blinks faster
_LEAD_S = 0.04  # this long before its peak, a blink is already about half way up
_ALWAYS_SEEN_UV = 70.0
_LOWEST_TOP = 0.4
_FALL_OF_RISE = 0.3
_RISE_OF_FALL = 0.3
_Chance = Annotated[float, Meta(gt=0, lt=1)]
_SEEN_SHARE = 0.7  # of min_share: a peak too weak to be counted still speaks against its run


class PeakOptions(Section, frozen=True):
    """The options of the `blink_runs` feature. Calibration changes them to suit a wearer."""

    min_size_uv: Annotated[float, Meta(gt=0)] = 30.0
    min_snr: Annotated[float, Meta(gt=0)] = 4.0  # size against the background's typical change
    min_share: Annotated[float, Meta(gt=0, lt=1)] = 0.45  # to be counted, against the largest in the same run
    max_gap_s: Annotated[float, Meta(ge=0.2, le=MAX_GAP_S)] = 0.58  # between two peaks of one gesture
    least_wait_s: Annotated[float, Meta(ge=0, le=MAX_GAP_S)] = 0.0  # for a third blink, however quick the first two
    # The confidence that one, two and three blinks need at middle sensitivity. Three can start a motor.
    thresholds: tuple[_Chance, _Chance, _Chance] = (0.5, 0.78, 0.96)
    # The wearer against the people that the model was fitted to; features are divided by these.
    size_scale: Annotated[float, Meta(gt=0)] = 1.0
    snr_scale: Annotated[float, Meta(gt=0)] = 1.0
    gap_scale: Annotated[float, Meta(gt=0)] = 1.0
    unevenness_scale: Annotated[float, Meta(gt=0)] = 1.0
    # What calibration measured of the wearer; None where it did not.
    sign: Literal["up", "down"] | None = None  # which way their blinks go
    headset: str | None = None  # on which headset; another's own sign is not overruled
    reaction_s: Annotated[float, Meta(gt=0)] | None = None  # the median from a cue to the first peak of the answer
    habit_per_min: Annotated[float, Meta(ge=0)] | None = None  # unprompted doubles and triples
    blink_uv: Annotated[float, Meta(gt=0)] | None = None  # the median size of the smallest blink of a gesture


@dataclass
class Peak:
    at: int  # the sample's index in the stream
    top_uv: float
    rise_uv: float
    size_uv: float = 0.0  # grows while the signal goes on falling


class PeakFinder:
    """Takes a low-passed signal. `noise_uv` is kept current by the caller."""

    def __init__(self, options: PeakOptions, rate_hz: float) -> None:
        self.noise_uv = 0.0
        self._options = options
        self._fall = round(_FALL_S * rate_hz)
        self._spacing = round(_SPACING_S * rate_hz)
        self._max_gap = options.max_gap_s * rate_hz
        self._shadow = max(_REBOUND_S * rate_hz, self._max_gap)
        self._slack = 0.12 * rate_hz
        self._least_wait = options.least_wait_s * rate_hz
        self._lead = round(_LEAD_S * rate_hz)
        self._recent: deque[float] = deque(maxlen=round(_RISE_S * rate_hz))  # newest first, back to the last peak
        self._now = -1
        self._climbing = False
        self._candidate: Peak | None = None
        self._run: list[Peak] = []
        self._latest: deque[Peak] = deque(maxlen=2)  # outlives the run, as a rebound may

    def push(self, values: list[float], sign: float) -> list[Peak]:
        """Returns the peaks that these samples confirm, once `sign` has turned them so that blinks go up."""
        found, recent, climbing = [], self._recent, self._climbing
        before = recent[0] if recent else sign * values[0]
        for value in values:
            value *= sign
            self._now += 1
            if climbing and value < before:
                self._consider(before)
            climbing, before = value > before, value
            recent.appendleft(value)
            if self._candidate:
                if peak := self._confirm(self._candidate, value):
                    found.append(peak)
            elif self._run and self._now - (last := self._run[-1]).at <= self._fall:
                last.size_uv = max(last.size_uv, last.top_uv - value)
        self._climbing = climbing
        return found

    def forget(self) -> None:
        """The signal has been turned over, so what was under way means nothing."""
        self._candidate, self._run, self._climbing = None, [], False
        self._recent.clear()
        self._latest.clear()

    def finished_run(self) -> list[Peak]:
        """The run's peaks, once no further blink can belong to it; until then, none."""
        if not self._run:
            return []
        strong = self.strong(self._run)
        deadline = strong[-1].at + self._longest_gap(strong)
        if self._now <= deadline - self._lead or self._may_follow(strong[-1], deadline):
            return []
        run, self._run = self._run, []
        return run

    def strong(self, run: list[Peak]) -> list[Peak]:
        """The peaks that count: a ripple just before a blink joins its run, but is no blink."""
        least_uv = self._options.min_share * max(peak.size_uv for peak in run)
        return [peak for peak in run if peak.size_uv >= least_uv]

    def _may_follow(self, last: Peak, deadline: float) -> bool:
        """Whether another blink is under way in time. A rebound stays far lower, and is not waited for."""
        newest, peak = self._run[-1], self._candidate
        if newest is not last and newest.at <= deadline and self._now - newest.at <= self._fall / 2:
            return True  # confirmed, and may yet fall far enough to be counted
        if peak and peak.at <= deadline and peak.top_uv > last.top_uv - _LOWEST_TOP * last.size_uv:
            return True
        rising_uv = self._recent[0] - min(islice(self._recent, 2 * self._lead))
        return self._now <= deadline and rising_uv > self._least_uv() / 2

    def _longest_gap(self, strong: list[Peak]) -> float:
        """People keep their rhythm, so after two quick blinks there is no need to wait long for a third."""
        if len(strong) < 2:
            return self._max_gap
        return min(self._max_gap, max(1.5 * (strong[-1].at - strong[-2].at) + self._slack, self._least_wait))

    def _least_uv(self) -> float:
        """Noise raises it only so far. Past that, noise makes runs too long to be gestures."""
        options = self._options
        return max(options.min_size_uv, min(options.min_snr * self.noise_uv, _ALWAYS_SEEN_UV * options.size_scale))

    def _consider(self, top_uv: float) -> None:
        rise_uv = top_uv - min(self._recent)
        if rise_uv < 0.7 * self._options.min_size_uv:
            return
        higher = self._candidate is None or top_uv > self._candidate.top_uv
        spaced = not self._run or self._now - self._run[-1].at > self._spacing
        if rise_uv >= 0.7 * self._least_uv() and higher and spaced:
            self._candidate = Peak(self._now - 1, top_uv, rise_uv)

    def _fall_needed_uv(self, peak: Peak) -> float:
        largest_uv = max((each.size_uv for each in self._latest if peak.at - each.at < self._shadow), default=0.0)
        return max(self._least_uv(), _FALL_OF_RISE * peak.rise_uv, _SEEN_SHARE * self._options.min_share * largest_uv)

    def _confirm(self, peak: Peak, value: float) -> Peak | None:
        peak.size_uv = peak.top_uv - value
        if peak.size_uv < self._options.min_size_uv or peak.size_uv < self._fall_needed_uv(peak):
            if self._now - peak.at > self._fall:
                self._candidate = None  # a step, as when the eyes look up
            return None
        self._candidate = None
        if peak.rise_uv < _RISE_OF_FALL * peak.size_uv:
            return None
        self._run = [*self._run[-7:], peak]  # a longer run is noise however long it gets
        self._latest.append(peak)
        since = list(islice(self._recent, self._now - peak.at))
        self._recent.clear()
        self._recent.extend(since)
        return peak
