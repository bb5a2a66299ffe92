"""A one-way serial port that never makes the control loop wait, and never delivers an old command."""

import math
import os
import termios
import time
from contextlib import suppress

import serial

from blinkpilot.outputs.pins import OutputError

_MAX_BACKLOG_S = 0.1
_LEARN_BAUD = b"\xaa"  # an older Sabertooth measures its first byte; a newer one ignores it


class SerialPort:
    def __init__(self, path: str, baud: int) -> None:
        self._path, self._baud = path, baud
        self._max_backlog_bytes = baud / 10 * _MAX_BACKLOG_S
        self._serial: serial.Serial | None = None
        self._greeted_s = -math.inf

    def send(self, data: bytes) -> None:
        """The first call opens the port. After a failure it is closed, and the next call opens it again."""
        try:
            if self._serial is None:
                self._serial = serial.Serial(self._path, self._baud)  # pyserial opens it non-blocking
                data = _LEARN_BAUD + data
            if self._serial.out_waiting > self._max_backlog_bytes or os.write(self._serial.fileno(), data) < len(data):
                raise BlockingIOError
        except (OSError, termios.error) as error:
            self._abandon()
            raise OutputError(
                f"cannot send to the motor driver on {self._path}: {_cause(error)}. "
                "Check its cable. Then check the port's name, and that this user is in the 'dialout' group."
            ) from None

    def send_at(self, baud: int, data: bytes) -> None:
        for rate, part in ((baud, data), (self._baud, b"")):
            time.sleep(_MAX_BACKLOG_S)  # a USB adapter says that it has sent what it has only taken
            with suppress(OSError, termios.error):  # `send` reports a port that has gone
                if self._serial:
                    self._serial.baudrate = rate
            self.send(part)

    def greet(self, now_s: float) -> None:
        if now_s != self._greeted_s:
            self._greeted_s = now_s
            self.send(_LEARN_BAUD)

    def close(self) -> None:
        port, self._serial = self._serial, None
        if port:
            port.close()

    def _abandon(self) -> None:
        with suppress(OSError, termios.error):
            if self._serial:
                self._serial.reset_output_buffer()  # or closing would wait for it, and the motor might yet obey it
        with suppress(OSError):
            self.close()


def _cause(error: OSError | termios.error) -> str:
    if isinstance(error, BlockingIOError):
        return "it has stopped taking data"
    number = error.args[0] if error.args else None
    return os.strerror(number) if isinstance(number, int) else "it is not a serial port"
