"""H-bridges with two direction inputs and a speed input: the L298N and the TB6612."""

from blinkpilot.outputs.drivers.motor import DEFAULT_PWM_HZ, Motor, PwmHz, Wiring
from blinkpilot.outputs.pins import Board


class L298n(Wiring, frozen=True, kw_only=True, tag="l298n"):
    in1: int
    in2: int
    pwm: int  # ENA or ENB on an L298N
    pwm_hz: PwmHz = DEFAULT_PWM_HZ

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        return {"pwm": (self.pwm, False), "in1": (self.in1, False), "in2": (self.in2, False)}

    def open(self, board: Board) -> Motor:
        return _Bridge(self, board)


class Tb6612(L298n, frozen=True, kw_only=True, tag="tb6612"):
    """The same truth table while running. Its STBY input goes to the motors' shared `enable` pin."""


class _Bridge(Motor):
    def __init__(self, wiring: L298n, board: Board) -> None:
        self._pwm = board.output(wiring.pwm, pwm_hz=wiring.pwm_hz)
        self._in1, self._in2 = board.output(wiring.in1), board.output(wiring.in2)

    def set(self, speed: float) -> None:
        # Stopping lowers all three, so that any one pin stuck high still leaves the motor off.
        idle, active = (self._in2, self._in1) if speed > 0 else (self._in1, self._in2)
        idle.state = False
        active.state = speed != 0
        self._pwm.state = abs(speed)

    def read(self) -> float:
        return (self._in1.state - self._in2.state) * self._pwm.state
