"""The control socket's thread. It does all the reading, encoding and writing, so that the control loop does none."""

import contextlib
import selectors
import socket
import threading
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from blinkpilot.control.client import socket_address
from blinkpilot.control.protocol import SOCKET_NAME, Message, Reply, Request, Samples, encode

MAX_CLIENTS = 64
MAX_LINE_BYTES = 1024
MAX_UNANSWERED = 64
MAX_UNSENT_BYTES = 1 << 19  # some seconds of 16 channels. A reader further behind than this is dropped.
_MAX_OUTBOX = 10_000


@dataclass(eq=False)
class Peer:
    connection: socket.socket
    wants: str = ""  # "watch" or "samples", from its reply on
    gone: bool = False
    unanswered: int = 0
    received: bytes = b""
    unsent: bytearray = field(default_factory=bytearray)


class Server:
    """The control loop takes from `requests`, and calls `answer` and `publish`; none of them waits."""

    def __init__(self, data_path: Path) -> None:
        """The caller must hold the data folder's lock: a socket that is already there is taken to be stale."""
        self.requests: deque[tuple[Peer, Request]] = deque()
        self._path = data_path / SOCKET_NAME
        self._listener = _listen(data_path)
        self._outbox: deque[tuple[Message, Peer | None, str]] = deque(maxlen=_MAX_OUTBOX)
        self._peers: set[Peer] = set()
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._selector.register(self._ear, selectors.EVENT_READ)
        self._closing = False
        self._thread = threading.Thread(target=self._serve, name="control socket", daemon=True)
        self._thread.start()

    def answer(self, peer: Peer, request: Request, reply: Reply) -> None:
        self._outbox.append((reply, peer, request.do))

    def publish(self, message: Message) -> None:
        self._outbox.append((message, None, ""))

    def flush(self) -> None:
        """Wakes the thread, once for all that a turn had to say."""
        if self._outbox or self._closing:
            with contextlib.suppress(OSError):  # full: it has been woken already
                self._bell.send(b"!")

    def close(self) -> None:
        self._closing = True
        self.flush()
        self._thread.join(1.0)
        with contextlib.suppress(OSError):
            self._path.unlink()
        self._selector.close()
        for end in (self._listener, self._bell, self._ear, *(peer.connection for peer in self._peers)):
            end.close()

    def _serve(self) -> None:
        while not self._closing:
            for key, mask in self._selector.select():
                if key.fileobj is self._listener:
                    self._accept()
                elif key.fileobj is self._ear:
                    self._ear.recv(4096)
                elif mask & selectors.EVENT_READ:
                    self._read(key.data)
            self._deliver()
        self._deliver()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            connection = self._listener.accept()[0]
            if len(self._peers) >= MAX_CLIENTS:
                connection.close()
                return
            connection.setblocking(False)
            self._peers.add(peer := Peer(connection))
            self._selector.register(connection, selectors.EVENT_READ, peer)

    def _read(self, peer: Peer) -> None:
        try:
            data = peer.connection.recv(4096)
        except OSError:
            data = b""
        *lines, peer.received = (peer.received + data).split(b"\n")
        for line in lines[: MAX_UNANSWERED + 1]:
            try:
                self.requests.append((peer, msgspec.json.decode(line, type=Request)))
                peer.unanswered += 1
            except (ValueError, RecursionError) as error:
                peer.unsent += encode(Reply(error=f"this is not a request: {error}"))
        if not data or len(peer.received) > MAX_LINE_BYTES or max(peer.unanswered, len(lines)) > MAX_UNANSWERED:
            self._drop(peer)

    def _deliver(self) -> None:
        while self._outbox:
            message, addressee, asked = self._outbox.popleft()
            try:
                line = encode(message)
            except (TypeError, ValueError) as error:  # such as a path that is not UTF-8. STOP must go on working.
                line = encode(Reply(getattr(message, "id", 0), f"the daemon cannot give its status: {error!a}"))
            if addressee:
                addressee.unsent += line
                addressee.unanswered -= 1
                addressee.wants = asked if asked in ("watch", "samples") else addressee.wants
                continue
            for peer in self._peers:
                if peer.wants == "samples" or (peer.wants and not isinstance(message, Samples)):
                    peer.unsent += line
        for peer in [peer for peer in self._peers if peer.unsent]:
            self._write(peer)

    def _write(self, peer: Peer) -> None:
        try:
            del peer.unsent[: peer.connection.send(peer.unsent, socket.MSG_NOSIGNAL)]
        except BlockingIOError:
            pass
        except OSError:
            return self._drop(peer)
        if len(peer.unsent) > MAX_UNSENT_BYTES:
            return self._drop(peer)
        events = selectors.EVENT_READ | (selectors.EVENT_WRITE if peer.unsent else 0)
        self._selector.modify(peer.connection, events, peer)
        return None

    def _drop(self, peer: Peer) -> None:
        peer.gone = True
        self._peers.remove(peer)
        self._selector.unregister(peer.connection)
        peer.connection.close()


def _listen(data_path: Path) -> socket.socket:
    with contextlib.ExitStack() as failing:
        listener = failing.enter_context(socket.socket(socket.AF_UNIX))
        (data_path / SOCKET_NAME).unlink(missing_ok=True)
        with socket_address(data_path) as address:
            listener.bind(address)
        (data_path / SOCKET_NAME).chmod(0o660)
        listener.listen(MAX_CLIENTS)
        listener.setblocking(False)
        failing.pop_all()
    return listener
