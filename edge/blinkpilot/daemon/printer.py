"""Events as lines of text, and a way to print them that a stalled reader cannot block."""

import json
import os
import queue
import threading

from blinkpilot.events import Event, Prediction

MAX_WAITING = 10_000  # lines; newer ones are dropped until the reader catches up


class EventText:
    """JSON has every event. People are spared a prediction that only repeats the one before."""

    def __init__(self, as_json: bool, **extra: str) -> None:
        self._as_json, self._extra = as_json, extra
        self._labels: dict[str, str] = {}

    def line(self, event: Event) -> str | None:
        if self._as_json:
            return json.dumps(event.to_dict() | self._extra)
        if isinstance(event, Prediction):
            if self._labels.get(event.model) == event.label:
                return None
            self._labels[event.model] = event.label
        return f"{event.t:9.2f}  {event.describe()}"


class Printer:
    """Writes lines from its own thread. Unlike `print`, it holds no lock that an exit would wait for."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self.dropped = 0
        self.reader_gone = False
        self._thread = threading.Thread(target=self._run, name="printer", daemon=True)
        self._thread.start()

    def print(self, line: str) -> None:
        if self._lines.qsize() < MAX_WAITING:
            self._lines.put(line)
        else:
            self.dropped += 1

    def close(self) -> None:
        """Waits for the last lines for as long as the reader keeps taking them."""
        self._lines.put(None)
        waiting = None
        while self._thread.is_alive() and waiting != (waiting := self._lines.qsize()):
            self._thread.join(0.5)

    def _run(self) -> None:
        while (line := self._lines.get()) is not None:
            data = f"{line}\n".encode(errors="backslashreplace")
            try:
                while data:
                    data = data[os.write(self._descriptor, data) :]
            except BrokenPipeError:
                self.reader_gone = True
            except OSError:  # a full disk, or a terminal that has closed
                self.dropped += 1
