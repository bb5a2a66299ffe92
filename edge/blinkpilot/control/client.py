"""Talking to a running daemon."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from blinkpilot.control.protocol import RELOAD_S, SOCKET_NAME, Message, Reply, Request, Samples, Status, decode, encode
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event

_LONGEST_ADDRESS = 100  # bytes; the kernel takes 107


class NoDaemon(BlinkpilotError):
    """The daemon is not running, has gone, or has stopped answering."""


@contextmanager
def socket_address(data_path: Path) -> Iterator[str]:
    """The control socket's address. In a deep folder it is reached through a descriptor, to keep it short."""
    if len(os.fsencode(data_path / SOCKET_NAME)) <= _LONGEST_ADDRESS:
        yield str(data_path / SOCKET_NAME)
        return
    folder = os.open(data_path, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield f"/proc/self/fd/{folder}/{SOCKET_NAME}"
    finally:
        os.close(folder)


def connect_socket(data_path: Path, timeout_s: float = 3.0) -> socket.socket:
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(timeout_s)
    try:
        with socket_address(data_path) as address:
            connection.connect(address)
    except OSError as error:
        connection.close()
        raise NoDaemon(
            f"no daemon answers at {data_path / SOCKET_NAME} ({error.strerror or error}). "
            "Start `blinkpilot run`, and give both the same configuration."
        ) from None
    return connection


class Client:
    """Requests return once the control loop has acted. Use one client to `watch` and another for requests."""

    def __init__(self, data_path: Path, timeout_s: float = 3.0) -> None:
        self._socket = connect_socket(data_path, timeout_s)
        self._lines = self._socket.makefile("rb")
        self._timeout_s = timeout_s

    def status(self) -> Status:
        return self._ask(Request("status"))

    def stop(self) -> Status:
        return self._ask(Request("stop"))

    def park(self) -> Status:
        """Stops, and stays locked across restarts until a carer releases it. No request can do that."""
        return self._ask(Request("park"))

    def hold(self) -> Status:
        """Keeps it locked for protocol.HOLD_S, even if this client dies. Call it again to renew."""
        return self._ask(Request("hold"))

    def release(self) -> Status:
        """Ends this client's hold early."""
        return self._ask(Request("release"))

    def cue(self, label: str) -> Status:
        return self._ask(Request("cue", label))

    def reload(self) -> Status:
        """Locks, and takes up the stored choices. If they are refused, the daemon keeps what it had."""
        self._socket.settimeout(RELOAD_S)
        try:
            return self._ask(Request("reload"))
        finally:
            self._socket.settimeout(self._timeout_s)

    def watch(self, samples: bool = False) -> Iterator[Status | Event | Samples]:
        """A Status first. A watcher that falls far behind is disconnected."""
        yield self._ask(Request("samples" if samples else "watch"))
        while True:
            if not isinstance(message := self._receive(), Reply):
                yield message

    def close(self) -> None:
        self._lines.close()
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, request: Request) -> Status:
        try:
            self._socket.sendall(encode(request), socket.MSG_NOSIGNAL)
        except OSError:
            raise NoDaemon("the daemon has gone. Check that `blinkpilot run` is running.") from None
        while not isinstance(reply := self._receive(), Reply):
            pass
        if reply.error or not reply.status:
            raise BlinkpilotError(reply.error)
        return reply.status

    def _receive(self) -> Message:
        try:
            line = self._lines.readline()
        except OSError:
            line = b""
        if not line.endswith(b"\n"):
            raise NoDaemon("the daemon has gone, or has dropped a reader that was too slow. Connect again.")
        return decode(line)
