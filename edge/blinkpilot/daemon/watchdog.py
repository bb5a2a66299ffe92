"""Telling systemd that the daemon is up, and that its control loop still turns. See sd_notify(3)."""

import contextlib
import os
import socket
from math import inf


class Watchdog:
    """Does nothing outside a Type=notify unit."""

    def __init__(self) -> None:
        address, period_us = os.environ.get("NOTIFY_SOCKET", ""), os.environ.get("WATCHDOG_USEC", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) if address else None
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        self._every_s = int(period_us) / 4e6 if ours and period_us.isdecimal() else inf
        self._due_s = 0.0 if self._every_s < inf else inf

    def ready(self) -> None:
        self._send(b"READY=1")

    def feed(self, now_s: float) -> None:
        if now_s >= self._due_s:
            self._due_s = now_s + self._every_s
            self._send(b"WATCHDOG=1")

    def stopping(self) -> None:
        self._send(b"STOPPING=1")

    def close(self) -> None:
        if self._socket:
            self._socket.close()

    def _send(self, message: bytes) -> None:
        if self._socket:
            with contextlib.suppress(OSError):  # if systemd cannot hear us, its watchdog is the remedy
                self._socket.sendto(message, self._address)
