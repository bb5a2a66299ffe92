"""What the drivers need of a pin and of a serial port, whichever library or dry run is behind them."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from blinkpilot.errors import BlinkpilotError

FIRST_PIN, LAST_PIN = 2, 27  # BCM numbers; 0 and 1 belong to the HAT EEPROM
PWM_PINS = (12, 13)  # the kernel's PWM channels 0 and 1, on every model
PULSE_HZ = 50  # of a servo

Library = Literal["auto", "lgpio", "RPi.GPIO"]


class OutputError(BlinkpilotError):
    """A pin or a port cannot be opened or written."""


class Inputs(NamedTuple):
    stop_open: bool = False
    blocked: frozenset[str] = frozenset()  # directions whose bumper is open
    failure: str | None = None  # why an output cannot be trusted


class Pin(Protocol):
    """The part of gpiozero's Pin that is used here."""

    state: float  # the level, or the duty cycle while `frequency` is set
    frequency: float | None


class Port(Protocol):
    def send(self, data: bytes) -> None:
        """Queues `data` without waiting, or raises OutputError."""

    def send_at(self, baud: int, data: bytes) -> None:
        """Sends `data` at another rate, and waits until it has gone. Not for the control loop."""

    def greet(self, now_s: float) -> None:
        """Sends the byte from which a driver learns the baud rate: once, however many motors ask at `now_s`."""


class Board(Protocol):
    def output(self, number: int, safe_level: bool = False, pwm_hz: float | None = None) -> Pin:
        """Claims a pin, which is at `safe_level` from its first instant."""

    def input(self, number: int) -> Pin:
        """Claims a pin for a normally-closed switch to ground: it reads high when the switch or its wire opens."""

    def readback(self, number: int, expected: Callable[[], bool]) -> Pin:
        """An input that shows a relay's state. A board with nothing wired to it answers as `expected`."""

    def pulses(self, number: int, exact: bool) -> Pin:
        """Claims a pin for servo pulses, timed by the kernel if it can. If not, and they must be `exact`, it fails."""

    def port(self, path: str, baud: int) -> Port:
        """The serial port at `path`, shared by all who ask for it."""

    def tick(self, now_s: float) -> None:
        """Called by the control loop."""

    def close(self) -> None:
        """Lets go of everything, leaving each output at its safe level."""


class Relay:
    """Something that is on or off, at either polarity."""

    def __init__(self, board: Board, number: int, active_low: bool = False) -> None:
        self._active_low = active_low
        self._pin = board.output(number, safe_level=active_low)

    def set(self, on: bool) -> None:
        self._pin.state = on != self._active_low

    def read(self) -> bool:
        return bool(self._pin.state) != self._active_low
