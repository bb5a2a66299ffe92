"""What a wearer's eyes did before a run of blinks. It is what best tells a natural double from a deliberate one."""

from collections import deque
from itertools import pairwise
from math import exp, log
from typing import NamedTuple

from blinkpilot.gestures.peaks import Peak

_LONE_S, _CROWDED_S = 20.0, 60.0  # how far back each count looks
_PAUSE_S = 1.1  # deliberate gestures are further apart than this
_RETRY_S = (0.8, 4.0)  # from the end of one try to the start of the next
_ALIKE_SHARE = 0.4  # of a run's size; anything smaller is a ripple beside it


class _Past(NamedTuple):
    began_s: float
    ended_s: float
    blinks: int
    largest_uv: float

    @property
    def gap_s(self) -> float:
        return (self.ended_s - self.began_s) / (self.blinks - 1)


class LeadUp:
    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._past: deque[_Past] = deque(maxlen=48)

    def add(self, peaks: list[Peak]) -> None:
        self._past.append(self._summary(peaks))

    def against_usual(self, size_uv: float) -> float:
        """Against this wearer's recent blinks; the upper quartile passes over ripples."""
        sizes = sorted([run.largest_uv for run in self._past])
        return min(log(size_uv / sizes[3 * len(sizes) // 4]), 0.7) if len(sizes) >= 3 else 0.0

    def context(self, peaks: list[Peak], size_uv: float) -> list[float]:
        """Natural doubles come from people who blink often, in bursts that have no clear start."""
        now = self._summary(peaks)
        alike = [run for run in self._past if run.largest_uv > _ALIKE_SHARE * size_uv]
        quiet_s = now.began_s - (alike[-1].ended_s if alike else 0.0)
        lone = sum(run.blinks == 1 and now.began_s - run.ended_s < _LONE_S for run in alike)
        crowded = sum(
            now.began_s - run.ended_s < _CROWDED_S and (run.blinks > 3 or run.began_s - earlier.ended_s < _PAUSE_S)
            for earlier, run in pairwise(alike)
        )
        return [log(min(max(quiet_s, 0.1), 3.0)), lone, crowded, _repeats(alike[-1], now) if alike else 0.0]

    def _summary(self, peaks: list[Peak]) -> _Past:
        began_s, ended_s = peaks[0].at / self._rate_hz, peaks[-1].at / self._rate_hz
        return _Past(began_s, ended_s, len(peaks), max(peak.size_uv for peak in peaks))


def _repeats(before: _Past, now: _Past) -> float:
    """How much a run looks like another try at the one before it, from 0 to 1: people repeat their size and pace."""
    if min(before.blinks, now.blinks) < 2 or not _RETRY_S[0] < now.began_s - before.ended_s < _RETRY_S[1]:
        return 0.0
    unlike = abs(log(now.largest_uv / before.largest_uv)) + abs(log(now.gap_s / before.gap_s)) / 2
    return exp(-unlike) / (1 + abs(now.blinks - before.blinks) / 4)
