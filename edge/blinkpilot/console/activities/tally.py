"""Counting a wearer's tries in practice, and saying how the score compares with earlier days."""

import time
from collections import Counter
from datetime import date
from typing import Any

from blinkpilot.console.activity import outcome
from blinkpilot.console.bulletin import Tries
from blinkpilot.console.progress import PracticeScore
from blinkpilot.events import Answer, Drive, Event, Gesture, Refused

_FEWEST_TRIES = 5
_GOOD_POINTS = 80
_SAME_POINTS = 5  # a difference that one try in twenty makes
_TOO_LATE = "Answer each prompt at once. If that is too quick, choose a slower pace in Settings."


class Tally:
    def __init__(self) -> None:
        self._tries = Tries()
        self._understood = self._missed_prompts = 0
        self._refusals: Counter[tuple[str, str]] = Counter()  # by reason and advice

    def hear(self, event: Event) -> None:
        counted = self._tries.is_settled(event)
        match event:
            case Answer(right=True):
                self._understood += 1
            case Answer() if event.purpose != "go":  # silence is how a wearer turns down a choice
                self._missed_prompts += 1
            case Drive(command="stop", reason="blinks"):
                self._understood += 1
            case Gesture() if event.name != "blink1" and not counted:
                self._understood += 1
            case Refused() if not counted:
                self._refusals[event.reason, event.advice] += 1

    @property
    def is_enough(self) -> bool:
        return self.score(0, 0).tries >= _FEWEST_TRIES

    def score(self, seconds: float, reached: int) -> PracticeScore:
        counts = self._understood, self._refusals.total(), self._missed_prompts
        return PracticeScore(time.time(), round(seconds, 1), *counts, reached)

    def verdict(self, score: PracticeScore, earlier: list[PracticeScore]) -> dict[str, Any]:
        if not self.is_enough:
            return outcome("calm", "Too short for a score.", f"A score takes at least {_FEWEST_TRIES} gestures.")
        figures = [
            ("Understood", score.understood),
            *((f"Not taken: {reason}", count) for (reason, _), count in self._refusals.most_common()),
            ("Prompts missed", score.missed_prompts),
            ("Targets reached", score.reached),
        ]
        message = f"{score.understood} of {score.tries} tries were understood. {_comparison(score, earlier)}"
        tone = "good" if score.points >= _GOOD_POINTS and score.reached else "warn"
        title = f"Score: {score.points} of 100."
        return outcome(tone, title, message, next=self._advice(score), figures=figures, points=score.points)

    def _advice(self, score: PracticeScore) -> str:
        if score.points >= _GOOD_POINTS:
            return "Check the stop, if you have not today." if score.reached else "Go on until a target is reached."
        troubles = Counter({advice: count for (_, advice), count in self._refusals.items()})
        troubles[_TOO_LATE] = score.missed_prompts
        return f"{troubles.most_common(1)[0][0]} Then practise again, or calibrate."


def _comparison(score: PracticeScore, earlier: list[PracticeScore]) -> str:
    """With the last practice of an earlier day, or else with the last of today."""
    if not earlier:
        return "This is the first score."
    today = date.fromtimestamp(score.ended_at)
    before = next((each for each in reversed(earlier) if date.fromtimestamp(each.ended_at) != today), earlier[-1])
    day, gain = date.fromtimestamp(before.ended_at), score.points - before.points
    how = "about the same as" if abs(gain) <= _SAME_POINTS else "better than" if gain > 0 else "lower than"
    return f"That is {how} {'earlier today' if day == today else f'on {day.day} {day:%B}'} ({before.points})."
