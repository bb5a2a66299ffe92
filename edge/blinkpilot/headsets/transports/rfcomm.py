"""A Bluetooth Classic serial link (RFCOMM), straight from the kernel: no `rfcomm bind` is needed."""

import errno
import fcntl
import os
import re
import socket
import struct
import sys

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import MAX_WAIT_S, LinkError
from blinkpilot.headsets.transports.wire import BATCH_S

ADDRESS = re.compile(r"[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5}")
CONNECT_TIMEOUT_S = 15.0
_BTPROTO_HCI, _BTPROTO_RFCOMM, _HCIGETDEVINFO = 1, 3, 0x800448D3  # from the kernel's bluetooth headers

ADVICE = {
    errno.EHOSTDOWN: advice.SWITCH_ON,
    errno.ETIMEDOUT: advice.SWITCH_ON,
    errno.ECONNRESET: advice.SWITCH_ON,
    errno.ECONNABORTED: advice.SWITCH_ON,
    errno.ENOTCONN: advice.SWITCH_ON,
    errno.ECONNREFUSED: advice.PAIR,
    errno.EACCES: advice.PAIR,
    errno.EBADE: advice.PAIR,  # the headset has forgotten the key
    errno.EHOSTUNREACH: advice.BLUETOOTH_OFF,
    errno.ENETDOWN: advice.BLUETOOTH_OFF,
    errno.ENODEV: advice.BLUETOOTH_STUCK,
    errno.EBADFD: advice.BLUETOOTH_STUCK,
    errno.EBUSY: advice.TAKEN,
    errno.EALREADY: advice.TAKEN,
    errno.EADDRINUSE: advice.TAKEN,
    errno.EPERM: advice.BLUETOOTH_FORBIDDEN,
    errno.EAFNOSUPPORT: advice.BLUETOOTH_MISSING,
    errno.EPROTONOSUPPORT: advice.BLUETOOTH_MISSING,
}


def require_bluetooth_sockets() -> int:
    """The address family. Only a Python that was compiled with the BlueZ headers has it."""
    if not hasattr(socket, "AF_BLUETOOTH"):
        raise BlinkpilotError(
            f"this Python ({sys.executable}) was built without Bluetooth sockets. Install Blinkpilot under the "
            "system's /usr/bin/python3, or run `sudo rfcomm bind 0 ADDRESS` and use thinkgear:/dev/rfcomm0."
        )
    return int(socket.AF_BLUETOOTH)


class RfcommSocket:
    """Good for one attempt: a socket whose connect has failed gives only EBADFD afterwards."""

    def __init__(self, address: str, channel: int, adapter: str | None) -> None:
        self._address, family = address.upper(), require_bluetooth_sockets()
        try:
            self._socket = socket.socket(family, socket.SOCK_STREAM, _BTPROTO_RFCOMM)
            try:
                if adapter:
                    self._socket.bind((_address_of(adapter, family), 0))
                self._socket.settimeout(CONNECT_TIMEOUT_S)
                self._socket.connect((self._address, channel))
                self._socket.settimeout(MAX_WAIT_S - BATCH_S)
            except OSError:
                self._socket.close()
                raise
        except OSError as error:
            cause, remedy = _explain(error)
            raise LinkError(f"cannot connect to {self._address}: {cause}", remedy) from None

    def read(self) -> bytes:
        try:
            if data := self._socket.recv(1 << 16):
                return data
            cause, remedy = "the headset closed it", advice.SWITCH_ON
        except OSError as error:
            if error.errno is None:  # our own time-out; the kernel's ETIMEDOUT is a dead link
                return b""
            cause, remedy = _explain(error)
        raise LinkError(f"lost the link to {self._address}: {cause}", remedy, "stream")

    def close(self) -> None:
        self._socket.close()


def _explain(error: OSError) -> tuple[str, str]:
    number = errno.ETIMEDOUT if isinstance(error, TimeoutError) else error.errno or 0
    return os.strerror(number) if number else str(error), ADVICE.get(number, advice.OFF_AND_ON)


def _address_of(adapter: str, family: int) -> str:
    """A socket chooses its adapter by address. struct hci_dev_info starts: id (2 bytes), name (8), address (6)."""
    request = struct.pack("=H", int(adapter.removeprefix("hci"))).ljust(128, b"\0")
    with socket.socket(family, socket.SOCK_RAW, _BTPROTO_HCI) as control:
        return fcntl.ioctl(control, _HCIGETDEVINFO, request)[10:16][::-1].hex(":").upper()
