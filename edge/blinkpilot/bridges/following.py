"""Following the daemon's status and events across its restarts, knowing how old each of them may be."""

import asyncio
import contextlib
import socket
import time
from collections.abc import AsyncGenerator
from dataclasses import dataclass
from pathlib import Path

import msgspec

from blinkpilot.control.client import NoDaemon, connect_socket
from blinkpilot.control.protocol import Reply, Request, Status, decode, encode
from blinkpilot.events import Event

SILENCE_S = 3.0  # the daemon speaks four times a second
_RETRY_S = 0.5
_READ_BYTES = 1 << 20  # more than a socket holds, so that each read empties it


@dataclass(frozen=True)
class Heard:
    message: Status | Event | None  # None when the daemon is lost. A Status comes first when it is back.
    sent_after_s: float  # monotonic

    @property
    def age_s(self) -> float:
        """At most this old by now, whether the daemon, this process or its reader was the slow one.

        With no delay at all it is up to 0.25 s. Look at it last thing before acting on a gesture.
        """
        return time.monotonic() - self.sent_after_s


async def follow(data_path: Path) -> AsyncGenerator[Heard, None]:
    """Never ends. Nothing is replayed: what the daemon decided while it was lost is never heard."""
    lost = False
    while True:
        with contextlib.suppress(NoDaemon, OSError), connect_socket(data_path, timeout_s=0) as connection:
            async for heard in _listen(connection):
                lost = False
                yield heard
        if not lost:
            lost = True
            yield Heard(None, time.monotonic())
        await asyncio.sleep(_RETRY_S)


async def _listen(connection: socket.socket) -> AsyncGenerator[Heard, None]:
    """Whatever a read brings was sent after the read before it.

    That fails once the socket has filled and the daemon queues for us, so a long gap ends the connection.
    """
    loop, emptied_s, unfinished = asyncio.get_running_loop(), time.monotonic(), b""
    await loop.sock_sendall(connection, encode(Request("watch")))
    while True:
        await _readable(connection)
        read_s, data = time.monotonic(), connection.recv(_READ_BYTES)  # in this order, lest a stall come between
        *lines, unfinished = (unfinished + data).split(b"\n")
        for line in lines:
            if message := _decoded(line):
                yield Heard(message, emptied_s)
        if not data or read_s - emptied_s > SILENCE_S:
            return
        if not unfinished:
            emptied_s = read_s


async def _readable(connection: socket.socket) -> None:
    loop, ready = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(connection, ready.set)
    try:
        async with asyncio.timeout(SILENCE_S):
            await ready.wait()
    finally:
        loop.remove_reader(connection)


def _decoded(line: bytes) -> Status | Event | None:
    try:
        message = decode(line)
    except msgspec.DecodeError:  # a later release's event, in the moments of an upgrade
        return None
    if isinstance(message, Reply):
        return message.status
    return message if isinstance(message, Status | Event) else None
