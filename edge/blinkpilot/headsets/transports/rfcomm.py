"""A Bluetooth Classic serial link (RFCOMM), straight from the kernel: no `rfcomm bind` is needed."""

import errno
import fcntl
import os
import re
import socket
import struct
import sys

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.connection import MAX_WAIT_S, LinkError
from blinkpilot.headsets.transports.wire import BATCH_S

ADDRESS = re.compile(r"[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5}")
CONNECT_TIMEOUT_S = 15.0
_BTPROTO_HCI, _BTPROTO_RFCOMM, _HCIGETDEVINFO = 1, 3, 0x800448D3  # from the kernel's bluetooth headers

_SWITCH_ON = "Switch the headset on, check its battery, and bring it closer."
_PAIR = "Pair it again with PIN 0000: in bluetoothctl, `remove`, `scan on`, `pair` and `trust` its address."
_NO_ADAPTER = "Switch Bluetooth on: sudo rfkill unblock bluetooth && bluetoothctl power on"
_NO_KERNEL = "This system's kernel offers no Bluetooth here. Run outside any container, and load the rfcomm module."
_TAKEN = "Another program or device is connected to the headset. Close it, or switch the headset off and on."
ADVICE = {
    errno.EHOSTDOWN: _SWITCH_ON,
    errno.ETIMEDOUT: _SWITCH_ON,
    errno.ECONNRESET: _SWITCH_ON,
    errno.ECONNABORTED: _SWITCH_ON,
    errno.ENOTCONN: _SWITCH_ON,
    errno.ECONNREFUSED: f"{_PAIR} If it is paired, check source.rfcomm_channel.",
    errno.EACCES: _PAIR,
    errno.EBADE: _PAIR,  # the headset has forgotten the key
    errno.EHOSTUNREACH: _NO_ADAPTER,
    errno.ENETDOWN: _NO_ADAPTER,
    errno.ENODEV: "Plug the Bluetooth adapter in, and check source.adapter.",
    errno.EBUSY: _TAKEN,
    errno.EALREADY: _TAKEN,
    errno.EADDRINUSE: _TAKEN,
    errno.EBADFD: "Restart Bluetooth: sudo systemctl restart bluetooth",
    errno.EPERM: "Allow AF_BLUETOOTH in the service's RestrictAddressFamilies.",
    errno.EAFNOSUPPORT: _NO_KERNEL,
    errno.EPROTONOSUPPORT: _NO_KERNEL,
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
            cause, advice = _explain(error)
            raise LinkError(f"cannot connect to {self._address}: {cause}", advice) from None

    def read(self) -> bytes:
        try:
            if data := self._socket.recv(1 << 16):
                return data
            cause, advice = "the headset closed it", _SWITCH_ON
        except OSError as error:
            if error.errno is None:  # our own time-out; the kernel's ETIMEDOUT is a dead link
                return b""
            cause, advice = _explain(error)
        raise LinkError(f"lost the link to {self._address}: {cause}", advice, "stream")

    def close(self) -> None:
        self._socket.close()


def _explain(error: OSError) -> tuple[str, str]:
    number = errno.ETIMEDOUT if isinstance(error, TimeoutError) else error.errno or 0
    return os.strerror(number) if number else str(error), ADVICE.get(number, "Run `blinkpilot doctor`.")


def _address_of(adapter: str, family: int) -> str:
    """A socket chooses its adapter by address. struct hci_dev_info starts: id (2 bytes), name (8), address (6)."""
    request = struct.pack("=H", int(adapter.removeprefix("hci"))).ljust(128, b"\0")
    with socket.socket(family, socket.SOCK_RAW, _BTPROTO_HCI) as control:
        return fcntl.ioctl(control, _HCIGETDEVINFO, request)[10:16][::-1].hex(":").upper()
