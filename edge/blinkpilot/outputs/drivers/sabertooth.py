"""One channel of a Dimension Engineering Sabertooth in packet serial mode."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from blinkpilot.outputs.drivers.motor import Motor, Wiring
from blinkpilot.outputs.pins import Board

TIMEOUT_S = 0.3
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

    def packets(self, speed: float) -> bytes:
        """The timeout goes before every speed, because the driver forgets it whenever its power dips."""
        timeout = self._packet(_SET_TIMEOUT, round(TIMEOUT_S * 10))
        return timeout + self._packet(_FORWARD[self.channel] + (speed < 0), round(abs(speed) * 127))

    def _packet(self, command: int, value: int) -> bytes:
        return bytes((self.address, command, value, (self.address + command + value) % 128))


class _Channel(Motor):
    """A stop is sent at once. Any other speed goes with the next refresh, so a hung loop sends nothing."""

    def __init__(self, wiring: Sabertooth, board: Board) -> None:
        self._wiring = wiring
        self._port = board.port(wiring.port, wiring.baud)
        self._speed = 0.0
        self._sent_s = -math.inf
        self._port.send(wiring.packets(0))

    def set(self, speed: float) -> None:
        was_running, self._speed = self._speed != 0, speed
        if was_running and speed == 0:
            self._port.send(self._wiring.packets(0))

    def read(self) -> float:
        return self._speed

    def tick(self, now_s: float) -> None:
        if now_s - self._sent_s >= _REFRESH_S:
            self._sent_s = now_s
            self._port.send(self._wiring.packets(self._speed))
