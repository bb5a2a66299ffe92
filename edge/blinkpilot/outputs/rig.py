"""Everything wired to the Pi, behind calls that never wait and never raise on a hardware failure."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

from blinkpilot.events import Event, Gesture, Prediction
from blinkpilot.outputs.boards import DryBoard, GpioBoard, mocked_by_environment
from blinkpilot.outputs.claim import Claim
from blinkpilot.outputs.drivers.servo import ServoMotor
from blinkpilot.outputs.drivetrain import Drivetrain
from blinkpilot.outputs.indicator import Indicator
from blinkpilot.outputs.pins import Board, Inputs, OutputError, Relay
from blinkpilot.outputs.power import PowerRelay
from blinkpilot.outputs.settings import OutputSettings, Switch

_RETRY_S = 1.0


class Rig:
    """A failing output stops the motors, ends the heartbeat, and shows in `inputs` until it works again.

    The switches, the buzzer and the voice work in every state, a failure included: a call for help needs them.
    """

    def __init__(self, settings: OutputSettings, dry_run: bool = False, pin_factory: Any = None) -> None:
        self._failure: str | None = None
        self._retry_s: float | None = None
        self._switched_on: set[str] = set()
        self._has_motors = bool(settings.motors.fitted())
        with ExitStack() as opened:
            if not dry_run and pin_factory is None and not mocked_by_environment():
                opened.callback(Claim.take(settings).close)
            self.board: Board = DryBoard() if dry_run else GpioBoard(pin_factory, settings.pin_library)
            opened.callback(self.board.close)
            self._open(settings, self.board)
            opened.callback(self.indicator.close)
            opened.callback(self.safe)
            self.safe()
            self._opened = opened.pop_all()

    def _open(self, settings: OutputSettings, board: Board) -> None:
        self.power = PowerRelay(settings, board)
        self._drivetrain = Drivetrain(settings.motors, board, self.power.is_in)
        self._switches = {name: _open_switch(board, switch) for name, switch in settings.switches.items()}
        self._stop_switch = board.input(settings.stop_switch) if settings.stop_switch else None
        self._bumpers = {name: board.input(number) for name, number in settings.bumpers.fitted().items()}
        self.indicator = Indicator(settings, board)

    def drive(self, left: float, right: float) -> None:
        """Wheel speeds from -1 to 1. Anything else is cut to that range, and what is not a number stops."""
        if self._failure or not math.isfinite(left + right):
            left = right = 0.0
        self._watch(self._drivetrain.drive, left, right)

    def switch(self, name: str, on: bool) -> None:
        (self._switched_on.add if on else self._switched_on.discard)(name)
        self._watch(self._switches[name].set, on)

    def show(self, event: Event) -> None:
        if not isinstance(event, Gesture | Prediction):
            self.indicator.show(event, self.inputs())

    def speak(self, on: bool) -> None:
        self.indicator.speak(on)

    def tick(self, now_s: float, healthy: bool = True, armed: bool = True) -> None:
        """Only the control loop may call this, at least every 50 ms: the heartbeat is the proof that it is alive.

        Motors have power only while `armed`. Where there are none, the heartbeat goes on while it is `healthy`.
        """
        if self._failure:
            self._retry(now_s)
        self._watch(self.indicator.tick, now_s)
        self._watch(self.board.tick, now_s)
        self._watch(self._drivetrain.tick, now_s, armed and not self._failure)
        powered = healthy and (armed or not self._has_motors) and not self._failure
        self._watch(self.power.tick, now_s, powered, self._stop_is_open)

    def inputs(self) -> Inputs:
        try:
            blocked = frozenset([name for name, pin in self._bumpers.items() if pin.state])
            return Inputs(self._stop_is_open(), blocked, self._failure)
        except Exception as error:  # each pin library has its own
            self._fail(error)
            return Inputs(True, failure=self._failure)

    def can_move(self) -> bool:
        """Whether the power has come on, and every driver has started up."""
        return self._drivetrain.is_ready()

    def wheels(self) -> tuple[float, float]:
        """The left and right speeds, read back from the pins."""
        return self._drivetrain.wheels()

    def is_on(self, name: str) -> bool:
        return bool(self._switches[name].read())

    def safe(self) -> None:
        """Stops every motor, brakes, and turns off every switch. One that fails does not keep the rest from it."""
        self._switched_on.clear()
        self._rewrite()

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _stop_is_open(self) -> bool:
        return self._stop_switch is not None and bool(self._stop_switch.state)

    def _retry(self, now_s: float) -> None:
        """Even a failure that cures itself stands for a second, so the control loop is sure to see it and lock."""
        if self._retry_s is None:
            self._retry_s = now_s + _RETRY_S
        elif now_s >= self._retry_s:
            self._failure = self._retry_s = None
            self._rewrite()

    def _rewrite(self) -> None:
        """Stops the motors, and sets each switch as it was last asked."""
        for step in self._drivetrain.stopping():
            self._attempt(step)
        for name, switch in self._switches.items():
            self._attempt(partial(switch.set, name in self._switched_on))
        if self._failure:
            self._attempt(self._drivetrain.disable)
            self._attempt(self.power.drop)

    def _attempt(self, write: Callable[[], None]) -> None:
        try:
            write()
        except Exception as error:
            self._failure = self._failure or _describe(error)

    def _watch(self, action: Callable[..., None], *arguments: object) -> None:
        try:
            action(*arguments)
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        if not self._failure:
            self._failure = _describe(error)
            self._rewrite()


def _open_switch(board: Board, switch: Switch) -> Relay | ServoMotor:
    if switch.servo_us:
        off_us, on_us = switch.servo_us
        return ServoMotor(board.pulses(switch.pin, exact=False), off_us, on_us - off_us)
    return Relay(board, switch.pin, switch.active_low)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, OutputError) else f"a pin has failed ({error!r})"
