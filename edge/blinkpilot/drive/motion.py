"""One motion: its speeds, its limit, and the check-ins that keep a long one going."""

from math import inf

from blinkpilot.drive.chance import Chance
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import STILL_S, Wearer
from blinkpilot.events import Answer, Event, Prompt

_INNER_WHEEL = 0.7  # of the outer one's speed, while it bears
_ATTENTIVE_S = 0.3  # a quicker blink may be a startle, which shows no attention
_SEEN_S = 0.2  # from a peak to its report
_PATIENCE_S = 1.0  # a check-in is put off by blinks for no longer than this


def is_blocked(item: str, directions: tuple[str, ...]) -> bool:
    """Bearing left is going both forward and left."""
    return any(word in directions for word in item.replace("bear", "forward").split())


class Motion:
    """It is over when `unanswered` is set, or at `limit_t`."""

    def __init__(
        self, item: str, settings: DriveSettings, wearer: Wearer, chance: Chance, events: list[Event], t: float
    ) -> None:
        self.item, self._settings, self._chance, self._events, self._began_t = item, settings, chance, events, t
        # Natural blinks answer a check-in too, so the time to answer is no longer than this wearer needs.
        self._answer_s = wearer.quick_s
        self.prompt: Prompt | None = None
        self.checked_t = -inf  # when the latest check-in was sounded
        self.unanswered = False
        self.due_t = self._latest_t = inf
        forward, turn, reverse = settings.forward_speed, settings.turn_speed, settings.reverse_speed
        left, right, seconds = {
            "left": (-turn, turn, settings.turn_s),
            "right": (turn, -turn, settings.turn_s),
            "reverse": (-reverse, -reverse, settings.reverse_s),
        }.get(item, (forward, forward, settings.cruise_s or settings.forward_s))
        self._speeds, self.limit_t = (left, right), t + seconds
        if settings.cruise_s and min(left, right) > 0:
            self._check_after(t)

    def wheels(self, t: float) -> tuple[float, float]:
        running_s, (left, right) = t - self._began_t, self._speeds
        ramp = min(running_s / self._settings.ramp_s, 1.0)
        bearing = self.item if running_s < self._settings.bear_s else None
        left *= _INNER_WHEEL if bearing == "bear left" else 1.0
        right *= _INNER_WHEEL if bearing == "bear right" else 1.0
        return left * ramp, right * ramp

    def advance(self, t: float) -> None:
        """Call at `due_t`."""
        if self.prompt:
            self._events.append(Answer(t, "check", False))
            self.unanswered = True
        else:
            self.prompt, self.checked_t = Prompt(t, "blink1", "check"), t
            self._events.append(self.prompt)
            self.due_t = t + self._answer_s + _SEEN_S

    def blink(self, t: float, peak_t: float) -> None:
        if not self.prompt:  # an answer close behind a natural blink would be a double, and stop the chair
            self.due_t = min(max(self.due_t, peak_t + STILL_S), self._latest_t)
        elif peak_t >= self.prompt.t + _ATTENTIVE_S:
            self._events.append(Answer(t, "check", True))
            self._check_after(self.prompt.t + self._answer_s)

    def _check_after(self, t: float) -> None:
        self.prompt = None
        self.due_t = t + self._settings.check_s * self._chance.between(0.5, 1.0)
        self._latest_t = self.due_t + _PATIENCE_S
