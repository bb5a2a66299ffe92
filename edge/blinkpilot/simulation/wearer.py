"""A simulated person in a MindWave, who blinks naturally, listens to the chair and answers it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from blinkpilot.events import Drive, Event, Fault, Offer, Prompt, Ready, State
from blinkpilot.headsets.thinkgear import RATE_HZ, UV_PER_COUNT, encode_raw, encode_summary
from blinkpilot.simulation.synthesiser import Synthesiser, Traits

_REACTION_S = (0.15, 0.35)  # until the lids start to move; the first peak comes 0.25 s later
_PAUSE_S = 1.5  # eyes still before a gesture that nothing prompted
_BLINKS = {"blink1": 1, "blink2": 2, "blink3": 3}


@dataclass(frozen=True)
class Goal:
    command: str  # forward, left, right or reverse
    seconds: float = 1.0  # how long to let it run before stopping it


class Wearer:
    """Arms the chair and works through `goals`, with the default gestures. With none, only answers prompts.

    `fumbles` is the share of gestures made with a blink too many or too few.
    """

    def __init__(
        self, goals: Iterable[Goal] = (), *, seed: int = 0, traits: Traits | None = None, fumbles: float = 0.0
    ) -> None:
        self.goals = deque(goals)  # those still to reach
        self._signal = Synthesiser(traits, seed, RATE_HZ)
        self._rng = np.random.default_rng([seed, 1])
        self._fumbles = fumbles
        self._plan: tuple[float, int] | None = None  # when to blink, and how often
        self._busy_until_s = 0.0
        self._state, self._ready, self._command = "locked", False, "stop"
        self._samples, self._owed = 0, 0.0

    @property
    def now_s(self) -> float:
        return self._signal.now_s

    def read(self, seconds: float) -> bytes:
        """What the headset sends in the next `seconds`."""
        self._owed += seconds * RATE_HZ
        wire = bytearray()
        while self._owed >= 1:
            self._act()
            count = min(int(self._owed), 16 - self._samples % 16)
            wire += encode_raw(self._signal.read(count) / UV_PER_COUNT)
            self._owed -= count
            self._samples += count
            if self._samples % RATE_HZ == 0:
                wire += encode_summary(0, *self._rng.integers(40, 70, 2).tolist())
        return bytes(wire)

    def hear(self, event: Event) -> None:
        match event:
            case Ready() | Fault():
                self._ready = isinstance(event, Ready)
            case State(state=state):
                self._state = state
                if state == "locked":
                    self._plan = None
                elif state == "arming":
                    self._plan = None
                    self._signal.hold_still(_PAUSE_S)
            case Prompt(gesture=gesture):
                self._signal.hold_still(_PAUSE_S * (gesture.startswith("blink")))
                if gesture in _BLINKS:
                    self._react(_BLINKS[gesture])
            case Offer(item=item) if self.goals and item == self.goals[0].command:
                self._react(3)
            case Drive(command=command):
                self._follow(command)

    def _follow(self, command: str) -> None:
        wanted = self.goals[0] if self.goals else None
        if command == "stop":
            self._plan = None
            if wanted and wanted.command == self._command:
                self.goals.popleft()
        elif wanted and wanted.command == command:
            self._plan = (self.now_s + wanted.seconds, 2)
        else:
            self._react(2)
        self._command = command

    def _react(self, count: int) -> None:
        self._plan = (self.now_s + self._rng.uniform(*_REACTION_S), count)
        self._signal.hold_still(_REACTION_S[1])

    def _act(self) -> None:
        if self._plan and self.now_s >= self._plan[0]:
            count, self._plan = self._plan[1], None
            if self._rng.random() < self._fumbles:
                count += int(self._rng.choice([-1, 1]))
            if count:
                self._busy_until_s = self._signal.gesture(count)[-1] + 0.5 + 2 * self._signal.traits.gap_s
        elif self._plan is None and self.now_s >= self._busy_until_s:
            if self._state == "moving":  # the stop was missed
                self._react(2)
            elif self._state == "locked" and self._ready and self.goals:
                self._signal.hold_still(_PAUSE_S)
                self._plan = (self.now_s + _PAUSE_S, 3)
