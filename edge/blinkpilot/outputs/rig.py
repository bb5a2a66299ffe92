"""Everything wired to the Pi, behind calls that never wait and never raise on a hardware failure."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, Self

from blinkpilot.events import Event, Gesture, Prediction
from blinkpilot.outputs.boards import DryBoard, GpioBoard, mocked_by_environment
from blinkpilot.outputs.claim import Claim
from blinkpilot.outputs.drivers.servo import ServoMotor
from blinkpilot.outputs.indicator import Indicator
from blinkpilot.outputs.pins import Board, Inputs, OutputError, Relay
from blinkpilot.outputs.settings import OutputSettings, Switch

_SHARES = {"left": (1.0, 0.0), "right": (0.0, 1.0), "throttle": (0.5, 0.5), "steering": (0.5, -0.5)}
_SHORTEST_BEAT_S = 0.01
_RETRY_S = 1.0


class Rig:
    """A failing output makes all the others safe, ends the heartbeat, and shows in `inputs` until it works again."""

    def __init__(self, settings: OutputSettings, dry_run: bool = False, pin_factory: Any = None) -> None:
        self._failure: str | None = None
        self._retry_s: float | None = None
        self._beat_s = -math.inf
        self._beat = False
        self._speeds: dict[str, float] = {}
        self._signs = {role: -1 if wiring.reversed else 1 for role, wiring in settings.motors.fitted().items()}
        with ExitStack() as opened:
            if not dry_run and pin_factory is None and not mocked_by_environment():
                opened.callback(Claim.take(settings).close)
            board: Board = DryBoard() if dry_run else GpioBoard(pin_factory)
            opened.callback(board.close)
            self._open(settings, board)
            opened.callback(self.indicator.close)
            opened.callback(self.safe)
            self.safe()
            self._opened = opened.pop_all()

    def _open(self, settings: OutputSettings, board: Board) -> None:
        self._heartbeat = Relay(board, settings.heartbeat) if settings.heartbeat else None
        self._enable = Relay(board, settings.motors.enable) if settings.motors.enable else None
        self._motors = {role: wiring.open(board) for role, wiring in settings.motors.fitted().items()}
        self._switches = {name: _open_switch(board, switch) for name, switch in settings.switches.items()}
        self._stop_switch = board.input(settings.stop_switch) if settings.stop_switch else None
        self._bumpers = {name: board.input(number) for name, number in settings.bumpers.fitted().items()}
        self.indicator = Indicator(settings, board)

    def drive(self, left: float, right: float) -> None:
        """Wheel speeds from -1 to 1. Anything else is cut to that range, and what is not a number stops."""
        if self._failure or not math.isfinite(left + right):
            left = right = 0.0
        with self._watching():
            for role, motor in self._motors.items():
                speed = self._signs[role] * max(-1.0, min(1.0, _SHARES[role][0] * left + _SHARES[role][1] * right))
                if speed != self._speeds.get(role):
                    motor.set(speed)
                    self._speeds[role] = speed
                    if speed and self._enable:
                        self._enable.set(True)  # and it stays high through stops: a disabled bridge cannot brake

    def switch(self, name: str, on: bool) -> None:
        switch = self._switches[name]
        with self._watching():
            switch.set(on and not self._failure)

    def show(self, event: Event) -> None:
        if not isinstance(event, Gesture | Prediction):
            self.indicator.show(event, self.inputs())

    def tick(self, now_s: float, healthy: bool = True) -> None:
        """Only the control loop may call this, at least every 50 ms: the heartbeat is the proof that it is alive."""
        if self._failure:
            self._retry(now_s)
        with self._watching():
            self.indicator.tick(now_s)
        if not self._failure:
            with self._watching():
                for motor in self._motors.values():
                    motor.tick(now_s)
                self._beat_heart(now_s, healthy)

    def inputs(self) -> Inputs:
        with self._watching():
            stop_open = self._stop_switch is not None and bool(self._stop_switch.state)
            return Inputs(stop_open, frozenset(name for name, pin in self._bumpers.items() if pin.state), self._failure)
        return Inputs(True, failure=self._failure)

    def wheels(self) -> tuple[float, float]:
        """The left and right speeds, read back from the pins."""
        speed = {role: self._signs[role] * motor.read() for role, motor in self._motors.items()}
        ahead, turn = speed.get("throttle", 0.0), speed.get("steering", 0.0)
        return speed.get("left", ahead + turn) + 0.0, speed.get("right", ahead - turn) + 0.0  # never -0.0

    def is_on(self, name: str) -> bool:
        return bool(self._switches[name].read())

    def safe(self) -> None:
        """Stops every motor and turns off every switch. One that fails does not keep the rest from it."""
        self._speeds = dict.fromkeys(self._motors, 0.0)
        for motor in self._motors.values():
            self._attempt(partial(motor.set, 0.0))
        for switch in self._switches.values():
            self._attempt(partial(switch.set, False))
        if self._failure:
            for gate in filter(None, (self._enable, self._heartbeat)):
                self._attempt(partial(gate.set, False))

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _retry(self, now_s: float) -> None:
        """Even a failure that cures itself stands for a second, so the control loop is sure to see it and lock."""
        if self._retry_s is None:
            self._retry_s = now_s + _RETRY_S
        elif now_s >= self._retry_s:
            self._failure = self._retry_s = None
            self.safe()

    def _beat_heart(self, now_s: float, healthy: bool) -> None:
        if self._heartbeat and now_s - self._beat_s >= _SHORTEST_BEAT_S:
            self._beat_s, self._beat = now_s, healthy and not self._beat
            self._heartbeat.set(self._beat)

    def _attempt(self, write: Callable[[], None]) -> None:
        try:
            write()
        except Exception as error:  # each pin library has its own
            self._failure = self._failure or _describe(error)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not self._failure:
                self._failure = _describe(error)
                self.safe()


def _open_switch(board: Board, switch: Switch) -> Relay | ServoMotor:
    if switch.servo_us:
        off_us, on_us = switch.servo_us
        return ServoMotor(board, switch.pin, off_us, on_us - off_us)
    return Relay(board, switch.pin, switch.active_low)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, OutputError) else f"a pin has failed ({error!r})"
