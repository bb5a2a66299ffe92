"""What the chair has noticed about its wearer's blinking, and how much proof that calls for."""

from math import ceil, exp, inf, log, sqrt
from operator import mul, truediv
from typing import NamedTuple

from blinkpilot.events import Burst

QUICKEST_S = 0.25  # from a sign to the first peak of a reaction to it
STARTLE_S = 0.35  # a blink that a tone sets off has peaked by then
STILL_S = 0.6  # a sign keeps this far from a blink, or the reaction to it would run into that blink

_MEMORIES_S = (15.0, 120.0)  # a flurry counts at once, and a steady habit for minutes
_CALM_PER_S = 0.02  # assumed of everyone, as the first double of a flurry gives no warning
_FLURRY_PER_S = 0.4  # bursts come in flurries, so a recent one speaks for a rate between its own and this
_HIGHEST_CHANCE = 0.55  # or someone who blinks all the time could never give proof enough


def may_be_startle(peak_t: float, sign_t: float) -> bool:
    return 0 <= peak_t - sign_t <= STARTLE_S


def reaction_s(burst: Burst, sign_t: float, count: int) -> float:
    """How long after a sign `count` blinks began, leaving out a startle at the sign. -inf for any other count."""
    peaks_t = burst.peaks_t
    if len(peaks_t) > count and may_be_startle(peaks_t[0], sign_t):
        peaks_t = peaks_t[1:]
    return peaks_t[0] - sign_t if len(peaks_t) == count else -inf


def _likeness(one_s: float, other_s: float) -> float:
    return min(one_s, other_s) / max(one_s, other_s, QUICKEST_S)


class Beat(NamedTuple):
    """When a burst began."""

    pause_s: float  # after the end of the one before
    period_s: float  # after its start


class Wearer:
    """`usual_per_min` and `usual_reaction_s` come from calibration, and `habit` from `habit_at` of an earlier one."""

    def __init__(self, usual_per_min: float, usual_reaction_s: float, t: float, habit: tuple[float, ...]) -> None:
        self.usual_reaction_s = usual_reaction_s
        self.slowest_s = usual_reaction_s  # of the answers that last armed the chair
        self.beat = Beat(inf, inf)  # of the latest burst
        self.likeness = Beat(0.0, 0.0)  # of each part of that to the one before: 1 is a steady rhythm
        self._usual_per_s = usual_per_min / 60
        self._habit, self._habit_t = habit or (0.0,) * len(_MEMORIES_S), t
        self._peaks_t: tuple[float, ...] = (-inf,)

    @property
    def quick_s(self) -> float:
        """An answer within this long is as quick as this wearer can be asked to be."""
        return max(1.0, 1.5 * self.slowest_s)

    def habit_at(self, t: float) -> tuple[float, ...]:
        """The unasked bursts that each memory still holds."""
        return tuple(map(mul, self._habit, (exp((self._habit_t - t) / memory_s) for memory_s in _MEMORIES_S)))

    def habit_per_s(self, t: float) -> float:
        rates = map(truediv, self.habit_at(t), _MEMORIES_S)
        return max(self._usual_per_s, *rates)

    def blinked(self, burst: Burst) -> None:
        """Every burst counts as habit, until `charge(t, -1)` says that it was asked for."""
        beat = Beat(burst.peaks_t[0] - self._peaks_t[-1], burst.peaks_t[0] - self._peaks_t[0])
        self.likeness = Beat(*map(_likeness, beat, self.beat))
        self.beat, self._peaks_t = beat, burst.peaks_t
        self.charge(burst.t, 1)

    def charge(self, t: float, bursts: int) -> None:
        self._habit, self._habit_t = tuple(max(count + bursts, 0.0) for count in self.habit_at(t)), t

    def answers_needed(self, t: float, risk: float, within_s: float) -> int:
        """How many answers in a row, each as quick as `within_s`, habit would give with no more than this chance."""
        window_s, flurry_per_s = max(within_s, 1.0), sqrt(_FLURRY_PER_S * self.habit_at(t)[0] / _MEMORIES_S[0])
        # A slow answer is weak twice over: habit has longer to give it, and it is less like a reaction.
        per_s = max(_CALM_PER_S * window_s, flurry_per_s, self.habit_per_s(t))
        chance = min(per_s * window_s, _HIGHEST_CHANCE)
        return ceil(log(risk) / log(chance))
