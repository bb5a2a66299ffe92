"""The daemon's end of the control socket, saying what a test tells it to. For the processes that only follow it."""

import contextlib
import socket
import threading

from blinkpilot.control.protocol import SOCKET_NAME, Reply, Status, encode

_NOTHING = dict.fromkeys(("offer", "rate_hz", "headset", "contact", "battery_percent", "fault", "model"))
_AT_REST = _NOTHING | {"t": 0.0, "state": "locked", "ready": True, "held": False, "connected": True, "source": "sim:"}
_AT_REST |= {"channels": (), "readings": {}, "wheels": (0.0, 0.0), "switches": (), "counts": {}}
_AT_REST |= {"sensitivity": 0.5, "scan_s": 2.0, "dry_run": True}


class TalkingDaemon:
    """Answers every request, and sends its watchers a Status each 50 ms. `status` holds the fields that differ."""

    def __init__(self, data_path, **status):
        self.status, self.requests, self.watchers = status, [], []
        self._path, self._ending, self._sending = data_path / SOCKET_NAME, threading.Event(), threading.Lock()

    def __enter__(self):
        self._listener = socket.create_server(str(self._path), family=socket.AF_UNIX)
        self._listener.settimeout(0.05)
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ending.set()
        self._thread.join()
        for connection in (self._listener, *self.watchers):
            connection.close()
        self._path.unlink()

    def say(self, *messages):
        with self._sending:
            for watcher in list(self.watchers):
                try:
                    watcher.sendall(b"".join(line if isinstance(line, bytes) else encode(line) for line in messages))
                except OSError:
                    self.watchers.remove(watcher)
                    watcher.close()

    def _status(self):
        held = {"held": True, "state": "locked"} if b'"hold"' in b"".join(self.requests[-1:]) else {}
        return Status(**_AT_REST | self.status), Status(**_AT_REST | self.status | held)

    def _serve(self):
        while not self._ending.is_set():
            with contextlib.suppress(OSError):
                connection = self._listener.accept()[0]
                self.requests.append(request := connection.recv(4096))
                connection.sendall(encode(Reply(status=self._status()[1])))
                if b'"watch"' in request or b'"samples"' in request:
                    self.watchers.append(connection)
                else:
                    connection.close()
            self.say(self._status()[0])
