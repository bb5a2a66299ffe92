"""The BTS7960 module, and any other bridge with one PWM input for each direction."""

from blinkpilot.outputs.drivers.motor import DEFAULT_PWM_HZ, Motor, PwmHz, Wiring
from blinkpilot.outputs.pins import Board


class Bts7960(Wiring, frozen=True, kw_only=True, tag="bts7960"):
    rpwm: int
    lpwm: int
    pwm_hz: PwmHz = DEFAULT_PWM_HZ

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        return {"rpwm": (self.rpwm, False), "lpwm": (self.lpwm, False)}

    def open(self, board: Board) -> Motor:
        return _HalfBridges(self, board)


class _HalfBridges(Motor):
    def __init__(self, wiring: Bts7960, board: Board) -> None:
        self._forward = board.output(wiring.rpwm, pwm_hz=wiring.pwm_hz)
        self._reverse = board.output(wiring.lpwm, pwm_hz=wiring.pwm_hz)

    def set(self, speed: float) -> None:
        idle, active = (self._reverse, self._forward) if speed > 0 else (self._forward, self._reverse)
        idle.state = 0.0
        active.state = abs(speed)

    def read(self) -> float:
        return self._forward.state - self._reverse.state
