"""One channel of a Dimension Engineering Sabertooth in packet serial mode."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from blinkpilot.outputs.drivers.motor import Motor, Wiring
from blinkpilot.outputs.pins import Board

TIMEOUT_S = 0.3
LEARNING_S = 0.5  # after the first byte, or after a new baud rate
BAUD_CODES = {2400: 1, 9600: 2, 19200: 3, 38400: 4, 115200: 5}
_START_UP_S = 2.0
_FULL_SPEED = 126  # the maker's library never sends 127
_SET_BAUD = 15
_SET_TIMEOUT = 14  # in tenths of a second
_FORWARD = {1: 0, 2: 4}  # by channel; the next command up is reverse
_REFRESH_S = 0.045  # two channels then fill under 40 % of a 9600 baud line, so no backlog can form


class Sabertooth(Wiring, frozen=True, kw_only=True, tag="sabertooth"):
    port: Annotated[str, Meta(pattern="^/")]
    channel: Literal[1, 2]
    address: Annotated[int, Meta(ge=128, le=135)] = 128
    baud: Literal[9600, 19200, 38400, 115200] = 9600

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        return {}

    def open(self, board: Board) -> Motor:
        return _Channel(self, board)

    def halt(self, board: Board) -> None:
        """For when no daemon is driving it. Raises OutputError."""
        board.port(self.port, self.baud).send(self.packets(0.0))

    def packets(self, speed: float) -> bytes:
        """The timeout goes before every speed, because the driver forgets it whenever its power dips."""
        timeout = self._packet(_SET_TIMEOUT, round(TIMEOUT_S * 10))
        return timeout + self._packet(_FORWARD[self.channel] + (speed < 0), round(abs(speed) * _FULL_SPEED))

    def baud_packet(self) -> bytes:
        """Makes a newer driver store `baud`. It must be sent at the rate that the driver has now."""
        return self._packet(_SET_BAUD, BAUD_CODES[self.baud])

    def _packet(self, command: int, value: int) -> bytes:
        return bytes((self.address, command, value, (self.address + command + value) % 128))


class _Channel(Motor):
    """A stop is sent at once. Any other speed goes with the next refresh, so a hung loop sends nothing.

    An older driver measures the first byte that it hears after each power-up. So the line is silent while the chair
    is locked, and each arming begins with a wait for the driver to start, that byte, and another wait.
    """

    def __init__(self, wiring: Sabertooth, board: Board) -> None:
        self._wiring = wiring
        self._port = board.port(wiring.port, wiring.baud)
        self._speed = 0.0
        self._sent_s = self._silent_from_s = -math.inf
        self._powered_s = self._greeted_s = math.inf
        self.ready = False
        self._unsent = True  # a crash may have left it running, so the rig's first stop is sent

    def set(self, speed: float) -> None:
        was_running, self._speed = self._speed != 0, speed
        if speed == 0 and (was_running or self._unsent):
            self._send_speed()

    def read(self) -> float:
        return self._speed

    def tick(self, now_s: float, powered: bool) -> None:
        self._follow_power(now_s, powered)
        if self._unsent or (now_s < self._silent_from_s and now_s - self._sent_s >= _REFRESH_S):
            self._sent_s = now_s
            self._send_speed()
        else:
            self._port.send(b"")  # this still finds a port that has been unplugged

    def _send_speed(self) -> None:
        self._unsent = True  # a stop that fails is owed to the driver when its cable is back
        self._port.send(self._wiring.packets(self._speed))
        self._unsent = False

    def _follow_power(self, now_s: float, powered: bool) -> None:
        if not powered:
            self._speed, self._powered_s, self._greeted_s = 0.0, math.inf, math.inf
        elif self._greeted_s == math.inf:
            self._powered_s = min(self._powered_s, now_s)
            if now_s - self._powered_s >= _START_UP_S:
                self._port.greet(now_s)
                self._greeted_s = now_s
        self.ready = now_s - self._greeted_s >= LEARNING_S
        if self.ready:  # the last stop is repeated for a while, in case it was garbled
            self._silent_from_s = now_s + TIMEOUT_S
