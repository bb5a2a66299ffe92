"""Slow work, done in order on a thread, whose results the control loop collects between its turns."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Errands:
    def __init__(self, name: str) -> None:
        self._waiting: queue.SimpleQueue[tuple[Callable[[], Any], Callable[[Any], None]]] = queue.SimpleQueue()
        self._done: deque[tuple[Callable[[Any], None], Any]] = deque()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def send(self, work: Callable[[], T], then: Callable[[T | Exception], None] = lambda _: None) -> None:
        """`collect` will call `then` with what `work` returned or raised."""
        self._waiting.put((work, then))
        if self._thread.ident is None:
            self._thread.start()

    def collect(self) -> None:
        while self._done:
            then, result = self._done.popleft()
            then(result)

    def _run(self) -> None:
        while True:
            work, then = self._waiting.get()
            try:
                self._done.append((then, work()))
            except Exception as error:  # it is the requester's to hear about
                self._done.append((then, error))
