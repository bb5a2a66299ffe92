"""The mind of a simulated wearer: it listens to the chair, and works a pair of eyes."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from blinkpilot.drive.settings import DriveSettings
from blinkpilot.events import Answer, Call, Drive, Event, Fault, Offer, Prompt, Ready, Say, State

PAUSE_S = 1.5  # eyes still before a gesture that nothing prompted
_BLINKS = {"blink1": 1, "blink2": 2, "blink3": 3}
_UNASKED_STOPS = ("blinks", "slow blinks", "closed eyes", "a jolt", "no answer")


class Eyes(Protocol):
    @property
    def now_s(self) -> float: ...

    def gesture(self, count: int) -> list[float]:
        """Blinks `count` times, starting now. Returns the time of each peak."""

    def own_gesture(self, name: str) -> float | None:
        """Makes a taught gesture, starting now. Returns when it ends, or None if the wearer does not know it."""

    def startle(self) -> None: ...

    def close_eyes(self, seconds: float) -> None: ...

    def hold_still(self, seconds: float) -> None: ...


@dataclass(frozen=True)
class Goal:
    command: str  # an item of the menu
    seconds: float = 1.0  # how long to let a motion run before stopping it


@dataclass(frozen=True)
class Manner:
    reaction_s: tuple[float, float] = (0.15, 0.35)  # until the lids start to move; the first peak comes 0.25 s later
    startles: float = 0.0  # the share of tones that set off a blink
    panic: tuple[tuple[float, int], ...] = ()  # after each stop that they ask for: pauses, and the blinks after each
    holds_still: bool = True  # no natural blinks while waiting to answer


class Driver:
    """Arms the chair and works through `goals`. With none, only answers prompts.

    `fumbles` is the share of gestures made with a blink too many or too few. Only `attending` wearers act.
    """

    def __init__(
        self, eyes: Eyes, goals: Iterable[Goal], seed: int, fumbles: float, manner: Manner, drive: DriveSettings
    ) -> None:
        self.goals = deque(goals)  # those still to reach
        self.attending = True
        self.eyes, self._manner, self._drive, self._fumbles = eyes, manner, drive, fumbles
        self._rng = np.random.default_rng([seed, 1])
        self._plan: tuple[float, int | str] | None = None  # when to act, and how many blinks or which gesture
        self._panic: deque[tuple[float, int]] = deque()
        self._busy_until_s = self._last_peak_s = 0.0
        self._stop_s = inf  # when they mean to stop the present motion
        self._state, self._ready, self._command = "locked", False, "stop"

    def hear(self, event: Event) -> None:
        match event:
            case Ready() | Fault():
                self._ready = isinstance(event, Ready)
            case State(state=state):
                self._state = state
                if state in ("locked", "arming"):
                    self._plan = None
                if state == "arming":
                    self._hold(PAUSE_S)
                self._reach(state)
            case Prompt(gesture=gesture, item=item) if not self._panic and (not item or self._wants(item)):
                self._busy_until_s = max(self._busy_until_s, self.eyes.now_s + 4 * (event.purpose == "call"))
                if gesture != "blink0":
                    self._react(_BLINKS.get(gesture, gesture))
                self._hold(PAUSE_S * gesture.startswith("blink"))
            case Offer(item=item) if self._wants(item) and not self._panic:
                self._react(_BLINKS[self._drive.go])
            case Drive(command=command):
                self._follow(command, event.reason)
            case Answer(purpose="check") if self._plan and self._plan[1] == 1:  # a natural blink got there first
                self._plan = None
            case Call():
                self._reach("help")
            case Say(text=text):
                self._reach(text)
        toned = isinstance(event, Prompt | Offer | Drive | State) and self._manner.startles
        if toned and self._rng.random() < self._manner.startles and self.eyes.now_s > self._last_peak_s + 0.3:
            self.eyes.startle()
            self._last_peak_s = self.eyes.now_s

    def stop_at(self, t: float) -> None:
        self._stop_s = t

    def act(self) -> None:
        """Call at least every 50 ms."""
        now_s = self.eyes.now_s
        if not self.attending:
            return
        if self._panic and self._state != "moving":
            if now_s + 0.25 >= self._last_peak_s + self._panic[0][0]:
                self._blink(self._panic.popleft()[1])
        elif self._plan and now_s >= self._plan[0]:
            count, self._plan = self._plan[1], None
            self._make(count)
        elif self._state == "moving" and now_s >= self._stop_s:
            self._stop_s, self._panic = now_s, deque(self._manner.panic)
            if now_s >= self._busy_until_s or now_s >= self._last_peak_s + 0.7:  # again, if the stop was missed
                self._plan = (now_s, self._drive.stop_on[0] if self._drive.stop_on else 2)
        elif not self._plan and now_s >= self._busy_until_s and self._state == "locked" and self._ready and self.goals:
            self._hold(PAUSE_S)
            self._plan = (now_s + PAUSE_S, _BLINKS[self._drive.arm[0]])

    def _wants(self, item: str) -> bool:
        return bool(self.goals) and self.goals[0].command == item

    def _reach(self, name: str) -> None:
        if self._wants(name):
            self.goals.popleft()

    def _follow(self, command: str, reason: str) -> None:
        wanted, now_s = self.goals[0] if self.goals else None, self.eyes.now_s
        self._plan = None
        if command != "stop":
            meant = wanted and wanted.command == command
            self._stop_s = now_s + (wanted.seconds if wanted and meant else self._manner.reaction_s[0])
        elif wanted and wanted.command == self._command:
            self.goals.popleft()
            if reason in _UNASKED_STOPS and self._stop_s > now_s + 0.3:
                self.goals.appendleft(Goal(wanted.command, self._stop_s - now_s))
        self._command = command

    def _react(self, count: int | str) -> None:
        self._plan = (self.eyes.now_s + self._rng.uniform(*self._manner.reaction_s), count)
        self.eyes.hold_still(self._manner.reaction_s[1])

    def _hold(self, seconds: float) -> None:
        if self._manner.holds_still and self.attending:
            self.eyes.hold_still(seconds)

    def _make(self, wanted: int | str) -> None:
        """A wearer who has a stand-in for some blinks always uses it."""
        stand_ins: dict[int | str, str | None] = {2: self._drive.double, 3: self._drive.triple}
        if isinstance(wanted := stand_ins.get(wanted) or wanted, int):
            self._blink(wanted + (int(self._rng.choice([-1, 1])) if self._rng.random() < self._fumbles else 0))
        elif ended_s := self.eyes.own_gesture(wanted):
            self._last_peak_s, self._busy_until_s = ended_s, max(self._busy_until_s, ended_s + 1.1)

    def _blink(self, count: int) -> None:
        if count:
            self._last_peak_s = self.eyes.gesture(count)[-1]
            self._busy_until_s = max(self._busy_until_s, self._last_peak_s + 1.1)
