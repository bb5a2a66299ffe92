"""Servo pulses: a steering servo, a continuous-rotation servo or a hobby speed controller."""

from typing import Annotated

from msgspec import Meta

from blinkpilot.outputs.drivers.motor import Motor, Wiring
from blinkpilot.outputs.pins import PULSE_HZ, Board, Pin

_FRAME_US = 1e6 / PULSE_HZ
_SHORTEST_US, _LONGEST_US = 500, 2500
PulseUs = Annotated[float, Meta(ge=_SHORTEST_US, le=_LONGEST_US)]


class Servo(Wiring, frozen=True, kw_only=True, tag="servo"):
    pin: int
    centre_us: PulseUs = 1500.0
    travel_us: Annotated[float, Meta(gt=0)] = 500.0
    software_pulses: bool = False  # accepts them where the kernel has no PWM: for a toy, which may lurch

    def __post_init__(self) -> None:
        if not _SHORTEST_US + self.travel_us <= self.centre_us <= _LONGEST_US - self.travel_us:
            raise ValueError(f"centre_us ± travel_us must stay within {_SHORTEST_US} to {_LONGEST_US}")

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        return {"pin": (self.pin, False)}

    def open(self, board: Board) -> Motor:
        return ServoMotor(board.pulses(self.pin, exact=not self.software_pulses), self.centre_us, self.travel_us)


class ServoMotor(Motor):
    def __init__(self, pin: Pin, rest_us: float, travel_us: float) -> None:
        self._pin, self._rest_us, self._travel_us = pin, rest_us, travel_us

    def set(self, speed: float) -> None:
        self._pin.state = (self._rest_us + speed * self._travel_us) / _FRAME_US

    def read(self) -> float:
        duty = self._pin.state
        return round((duty * _FRAME_US - self._rest_us) / self._travel_us, 6) if duty else 0.0
