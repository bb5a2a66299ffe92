"""Proof that the wearer means it: answers to prompts that habit could not have foreseen.

A gesture and a habit are the same movement, so no count of blinks proves anything. Two things must hold instead.
There are more right answers than this wearer's habit would give by chance. And one of them breaks the rhythm of the
blinks before it, which someone who merely blinks on does not do.
"""

from math import inf
from typing import NamedTuple

from blinkpilot.drive.chance import Chance
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import QUICKEST_S, STILL_S, Wearer, reaction_s
from blinkpilot.events import Answer, Burst, Event, Prompt

_REPORT_S = 1.5  # from a blink to the next of a slow gesture, or to the gesture's report
_TAUGHT_S = 3.2  # from the start of a taught gesture, which shows no blinks, to its report
PATIENCE_S = 2.0  # blinks put a prompt off for no longer than this
MOST_BREAKS = 3
_DELAY_S = (1.0, 2.5)  # from the last peak of one answer to the next prompt
_SOONEST_S = 0.7
_IN_STEP, _IN_STEP_TO_GO = 0.72, 0.8  # a confirmation follows too closely to be further off the beat
_STARTLE_SIZE = 0.85
_MOST_ANSWERS = 30  # so that it ends
_MISS_COSTS = 2  # right answers


class Demand(NamedTuple):
    purpose: str
    gestures: tuple[str, ...]  # asked for in turn, the last of them for as long as more proof is needed
    risk: float  # the chance of passing by habit that is put up with
    item: str = ""  # what it leads to
    breaks: int = 1  # answers that must be out of step


class Challenge:
    """It is over when `passed` is no longer None."""

    def __init__(
        self, demand: Demand, settings: DriveSettings, wearer: Wearer, chance: Chance, events: list[Event]
    ) -> None:
        self.demand, self._wearer, self._chance, self._events = demand, wearer, chance, events
        self._names = {"blink2": settings.double, "blink3": settings.triple}
        self._answer_s = max(settings.answer_s, 1.5 * wearer.usual_reaction_s)
        self.passed: bool | None = None
        self.prompt: Prompt | None = None  # the one that is open
        self.slowest_s = 0.0
        self.asked_after_t = self.due_t = self._latest_t = inf
        self._score = self._answers = 0
        self._needed, self._breaks_owed = len(demand.gestures), float(demand.breaks)

    def begin(self, t: float, ended_t: float) -> None:
        """After a gesture whose last peak was at `ended_t`. A choice is confirmed at once: the wearer is waiting."""
        self.asked_after_t = ended_t
        self._wearer.charge(t, -1)
        if self.demand.purpose == "go":
            self._wait(t + self._chance.between(0.005, 0.03))
        else:
            self._wait(max(t, ended_t + self._chance.between(*_DELAY_S)))

    def ask_more(self) -> None:
        """As for a wearer who blinks on."""
        self._breaks_owed = MOST_BREAKS

    def advance(self, t: float) -> None:
        """Call at `due_t`."""
        if self.prompt:
            self._miss(t)
            return
        stand_in = self._names[self._wanted]
        self.prompt = Prompt(t, stand_in or self._wanted, self.demand.purpose, self.demand.item)
        self._events.append(self.prompt)
        self.due_t = t + self._answer_s + (_TAUGHT_S if stand_in else STILL_S)
        self._latest_t = t + self._answer_s + 3 * _REPORT_S

    def blink(self, peak_t: float) -> None:
        """A blink puts off the next prompt, or the verdict on an open one."""
        self.due_t = min(max(self.due_t, peak_t + (_REPORT_S if self.prompt else STILL_S)), self._latest_t)

    def burst(self, burst: Burst) -> bool:
        """Whether it was the answer. What began too soon to be a reaction is no miss: it has been counted as habit."""
        prompt_t = self.prompt.t if self.prompt else inf
        took_s = reaction_s(burst, prompt_t, int(self._wanted[-1]))
        if QUICKEST_S <= took_s <= self._answer_s:
            self._accept(burst, took_s)
            return True
        if burst.peaks_t[0] >= prompt_t + QUICKEST_S:
            self._miss(burst.t)
        elif self.demand.purpose == "go" and self._breaks_owed > 0:
            self.ask_more()
        return False

    @property
    def _wanted(self) -> str:
        gestures = self.demand.gestures
        return gestures[min(self._score, len(gestures) - 1)]

    def _accept(self, burst: Burst, took_s: float) -> None:
        t, wearer, demand = burst.t, self._wearer, self.demand
        # A habitual triple can pass for a startle and a double. A real startle is the smaller blink.
        sizes_uv = burst.sizes_uv
        doubtful = len(sizes_uv) > int(self._wanted[-1]) and sizes_uv[0] > _STARTLE_SIZE * min(sizes_uv[1:])
        if demand.purpose != "go":
            # Any pause may come before the gesture that begins arming, so the first answer has no rhythm to break.
            self._breaks_owed -= self._answers > 0 and max(wearer.likeness) < _IN_STEP
        elif wearer.likeness.pause_s < _IN_STEP_TO_GO:
            self._breaks_owed -= 0.5 if doubtful or took_s > wearer.quick_s else 1
        elif self._breaks_owed > 0 and self._answers:  # in step again: this is how blinking on looks
            self.ask_more()
            self._miss(t)
            return
        self._events.append(Answer(t, demand.purpose, True))
        wearer.charge(t, -1)
        self._score, self._answers = self._score + 1, self._answers + 1
        self.slowest_s = max(self.slowest_s, took_s)
        self._needed = max(self._needed, wearer.answers_needed(t, demand.risk, self.slowest_s) + 2 * doubtful)
        self._go_on(burst, took_s)

    def _go_on(self, burst: Burst, took_s: float) -> None:
        owed = self._needed - self._score
        if max(owed, self._breaks_owed) <= 0:
            self.passed = True
        elif self._answers == _MOST_ANSWERS:
            self.passed = False
        elif self._breaks_owed > max(owed - 1, 0):
            self._wait(max(burst.t, burst.peaks_t[-1] + self._delay_out_of_step_s(burst, took_s)))
        else:
            self._wait(max(burst.t, burst.peaks_t[-1] + self._chance.between(*_DELAY_S)))

    def _delay_out_of_step_s(self, burst: Burst, took_s: float) -> float:
        """A delay after which an answer as quick as the last one comes well off the beat."""
        (pause_s, period_s), length_s = self._wearer.beat, burst.peaks_t[-1] - burst.peaks_t[0]
        if (early_s := min(0.6 * pause_s, 0.63 * period_s - length_s) - took_s) >= _SOONEST_S:
            return self._chance.between(_SOONEST_S, min(early_s, _DELAY_S[1]))
        return max(1.6 * pause_s, 1.5 * period_s - length_s) - took_s + self._chance.between(0.0, 0.5)

    def _miss(self, t: float) -> None:
        """One slip need not undo a long proof."""
        self._events.append(Answer(t, self.demand.purpose, False))
        self._score -= _MISS_COSTS
        if self._score >= 0:
            self._wait(t + self._chance.between(*_DELAY_S))
        else:
            self._wearer.charge(t, 1 + self._answers)  # they were habit after all, or may have been
            self.passed = False

    def _wait(self, until_t: float) -> None:
        self.prompt, self.due_t, self._latest_t = None, until_t, until_t + PATIENCE_S
