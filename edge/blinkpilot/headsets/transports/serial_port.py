"""A serial device: a USB dongle, a UART, or a bound /dev/rfcomm."""

import errno
import os

import serial

from blinkpilot.headsets.connection import MAX_WAIT_S, LinkError
from blinkpilot.headsets.transports.wire import BATCH_S

_IN_USE = "Close the other program that has it open, or stop the service: sudo systemctl stop blinkpilot"
_ADVICE = {
    errno.ENOENT: "Plug the dongle in, or give a Bluetooth headset's address; `blinkpilot doctor` lists what is here.",
    errno.EACCES: "Add this user to the dialout group (sudo adduser $USER dialout), and log in again.",
    errno.EBUSY: _IN_USE,
    errno.EAGAIN: _IN_USE,
    errno.EHOSTDOWN: "Switch the headset on and bring it closer.",
    errno.ECONNREFUSED: "Pair the headset again, with PIN 0000.",
}


class SerialPort:
    def __init__(self, path: str, baud: int) -> None:
        self.path = path
        try:
            self._port = serial.Serial(path, baud, timeout=MAX_WAIT_S - BATCH_S, write_timeout=1.0, exclusive=True)
        except OSError as error:
            number = error.errno or 0
            cause = "it is in use" if number == errno.EAGAIN else os.strerror(number) if number else "not a serial port"
            advice = _ADVICE.get(number, "Check the path, and plug the dongle in again.")
            stage = "find" if number == errno.ENOENT else "connect"
            raise LinkError(f"cannot open {path}: {cause}", advice, stage) from None  # type: ignore[arg-type]

    def read(self) -> bytes:
        try:
            if waiting := self._port.in_waiting:
                return self._port.read(waiting)
            first = self._port.read(1)
            return first and first + self._port.read(self._port.in_waiting)
        except OSError:
            raise self._gone() from None

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise self._gone() from None

    def close(self) -> None:
        self._port.close()

    def _gone(self) -> LinkError:
        return LinkError(f"{self.path} has closed", "Check the headset's battery, and any dongle's plug.", "stream")
