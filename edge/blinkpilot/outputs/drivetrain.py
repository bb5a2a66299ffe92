"""The motors, their drivers' enable line and their brakes, worked in the order that never lets the chair roll.

To start: enable, so that the motors hold the chair; release the brakes; wait for them; drive.
To stop: speed zero and the brakes on, together; wait for them to grip; only then disable.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial

from blinkpilot.outputs.pins import Board, Relay
from blinkpilot.outputs.settings import Motors

GRIP_S = 0.5
LATEST_START_S = 0.5  # after this the speed asked for has ramped up, and the chair would start with a jolt
_SHARES = {"left": (1.0, 0.0), "right": (0.0, 1.0), "throttle": (0.5, 0.5), "steering": (0.5, -0.5)}


class _Phase(Enum):
    STILL = auto()
    WAITING = auto()  # for the power, or for a driver to start up
    MISSED = auto()  # it waited too long, and this motion will not happen
    RELEASING = auto()
    RUNNING = auto()
    GRIPPING = auto()


class Drivetrain:
    def __init__(self, settings: Motors, board: Board, has_power: Callable[[], bool]) -> None:
        self._has_power, self._release_s = has_power, settings.brake_release_s
        self._brake_release = Relay(board, settings.brake) if settings.brake else None
        self._enable = Relay(board, settings.enable) if settings.enable else None
        self._motors = {role: wiring.open(board) for role, wiring in settings.fitted().items()}
        self._signs = {role: -1 if wiring.reversed else 1 for role, wiring in settings.fitted().items()}
        self._wanted: dict[str, float] = {}
        self._speeds: dict[str, float] = {}
        self._phase, self._since_s = _Phase.STILL, math.inf

    def is_ready(self) -> bool:
        return self._has_power() and all(motor.ready for motor in self._motors.values())

    def drive(self, left: float, right: float) -> None:
        self._wanted = {
            role: sign * max(-1.0, min(1.0, _SHARES[role][0] * left + _SHARES[role][1] * right))
            for role, sign in self._signs.items()
        }
        at_rest = self._phase in (_Phase.STILL, _Phase.GRIPPING)
        if not any(self._wanted.values()):
            for step in () if at_rest else self.stopping():
                step()
        elif at_rest:
            self._enter(_Phase.WAITING)
            self._start_if_ready()
        elif self._phase is _Phase.RUNNING:
            self._run()

    def tick(self, now_s: float, armed: bool) -> None:
        self._since_s = min(self._since_s, now_s)
        match self._phase, now_s - self._since_s:
            case _Phase.WAITING, age_s if age_s > LATEST_START_S:
                self._enter(_Phase.MISSED)
            case _Phase.WAITING, _:
                self._start_if_ready()
            case _Phase.RELEASING, age_s if age_s >= self._release_s:
                self._run()
            case _Phase.GRIPPING, age_s if age_s >= GRIP_S:
                self.disable()
                self._enter(_Phase.STILL)
        for motor in self._motors.values():
            motor.tick(now_s, armed)

    def stopping(self) -> Iterator[Callable[[], None]]:
        """The writes that stop it, one by one, so that a caller can go on past one that fails."""
        # With no brakes it stays enabled: a disabled bridge cannot slow the motor.
        self._enter(_Phase.GRIPPING if self._brake_release else _Phase.STILL)
        self._speeds = dict.fromkeys(self._motors, 0.0)
        yield from (partial(motor.set, 0.0) for motor in self._motors.values())
        if self._brake_release:
            yield partial(self._brake_release.set, False)

    def disable(self) -> None:
        if self._enable:
            self._enable.set(False)

    def wheels(self) -> tuple[float, float]:
        """The left and right speeds, read back from the pins."""
        speed = {role: self._signs[role] * motor.read() for role, motor in self._motors.items()}
        ahead, turn = speed.get("throttle", 0.0), speed.get("steering", 0.0)
        return speed.get("left", ahead + turn) + 0.0, speed.get("right", ahead - turn) + 0.0  # never -0.0

    def _enter(self, phase: _Phase) -> None:
        self._phase, self._since_s = phase, math.inf  # the next tick dates it

    def _start_if_ready(self) -> None:
        if not self.is_ready():
            return
        if self._enable:
            self._enable.set(True)
        if self._brake_release:
            self._brake_release.set(True)
            self._enter(_Phase.RELEASING)
        else:
            self._run()

    def _run(self) -> None:
        self._enter(_Phase.RUNNING)
        for role, speed in self._wanted.items():
            if speed != self._speeds.get(role):
                self._motors[role].set(speed)
                self._speeds[role] = speed
