"""What every motor driver provides: a table of settings, and the motor that it opens."""

from abc import ABC, abstractmethod
from typing import Annotated

from msgspec import Meta

from blinkpilot.outputs.pins import Board
from blinkpilot.tomlfile import Section

PwmHz = Annotated[float, Meta(ge=20, le=10_000)]  # lgpio's software PWM ends at 10 kHz
DEFAULT_PWM_HZ = 500.0


class Motor(ABC):
    ready = True  # whether its driver would obey now

    @abstractmethod
    def set(self, speed: float) -> None:
        """Runs at `speed`, -1 to 1. Zero stops it at once. Never waits."""

    @abstractmethod
    def read(self) -> float:
        """The speed that the pins are asking for."""

    def tick(self, now_s: float, powered: bool) -> None:  # noqa: B027 (most drivers need no refreshing)
        """Called by the control loop. The power relay is meant to be in while it is `powered`."""


class Wiring(Section, frozen=True, kw_only=True, tag_field="driver"):
    reversed: bool = False  # for a motor that turns the wrong way

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        """For each key that names a pin: the pin, and the level at which the motor is off."""
        raise NotImplementedError

    def open(self, board: Board) -> Motor:
        raise NotImplementedError
