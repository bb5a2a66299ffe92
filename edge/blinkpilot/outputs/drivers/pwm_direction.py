"""Drivers with a speed input and a direction input, such as Cytron's MDD10A in sign-magnitude mode."""

from blinkpilot.outputs.drivers.motor import DEFAULT_PWM_HZ, Motor, PwmHz, Wiring
from blinkpilot.outputs.pins import Board


class PwmDirection(Wiring, frozen=True, kw_only=True, tag="pwm-dir"):
    pwm: int
    dir: int  # low is forward
    pwm_hz: PwmHz = DEFAULT_PWM_HZ

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        return {"pwm": (self.pwm, False), "dir": (self.dir, False)}

    def open(self, board: Board) -> Motor:
        return _SignAndMagnitude(self, board)


class _SignAndMagnitude(Motor):
    def __init__(self, wiring: PwmDirection, board: Board) -> None:
        self._pwm = board.output(wiring.pwm, pwm_hz=wiring.pwm_hz)
        self._reverse = board.output(wiring.dir)

    def set(self, speed: float) -> None:
        # A stop leaves the direction alone: the last PWM cycle may still be running, and would kick the other way.
        if speed and (speed < 0) != bool(self._reverse.state):
            self._pwm.state = 0.0
            self._reverse.state = speed < 0
        self._pwm.state = abs(speed)

    def read(self) -> float:
        return -self._pwm.state if self._reverse.state else self._pwm.state
