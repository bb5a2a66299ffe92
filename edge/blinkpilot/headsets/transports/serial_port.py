"""A serial device: a USB dongle, a UART, or a bound /dev/rfcomm."""

import contextlib
import errno
import os
import select
import time
from collections.abc import Iterator

import serial

from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import MAX_WAIT_S, LinkError, Stage
from blinkpilot.headsets.transports.wire import BATCH_S

_ADVICE = {
    errno.EACCES: advice.PORT_FORBIDDEN,
    errno.EBUSY: advice.PORT_IN_USE,
    errno.EAGAIN: advice.PORT_IN_USE,
    errno.EHOSTDOWN: advice.SWITCH_ON,
    errno.ECONNREFUSED: advice.PAIR,
}


class SerialPort:
    def __init__(self, path: str, baud: int, farewell: bytes = b"") -> None:
        self.path, self._farewell = path, farewell
        try:
            self._port = serial.Serial(path, baud, write_timeout=1.0, exclusive=True)
        except OSError as error:
            number = error.errno or 0
            cause = "it is in use" if number == errno.EAGAIN else os.strerror(number) if number else "not a serial port"
            stage: Stage = "find" if number == errno.ENOENT else "connect"
            raise LinkError(f"cannot open {path}: {cause}", _ADVICE.get(number, advice.PLUG_IN), stage) from None
        self._descriptors = (self._port.fileno(),)

    def read(self) -> bytes:
        """Straight from the descriptor: pyserial's own `read` wants a size, and costs three times as much."""
        try:
            if data := os.read(self._descriptors[0], 4096):  # mid-stream there always is some
                return data
            if not select.select(self._descriptors, (), (), MAX_WAIT_S - BATCH_S)[0]:
                return b""
            if data := os.read(self._descriptors[0], 4096):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        raise self._gone()

    def read_for(self, seconds: float) -> Iterator[bytes]:
        """What each read gives, empty ones too, until the time is up."""
        deadline_s = time.monotonic() + seconds
        while time.monotonic() < deadline_s:
            yield self.read()

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise self._gone() from None

    def close(self) -> None:
        """Says `farewell`, if the device is still there to hear it."""
        with contextlib.closing(self._port), contextlib.suppress(LinkError):
            if self._farewell:
                self.write(self._farewell)

    def _gone(self) -> LinkError:
        return LinkError(f"{self.path} has closed", "Check the headset's battery, and any dongle's plug.", "stream")
