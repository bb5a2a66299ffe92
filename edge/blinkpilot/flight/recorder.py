"""Keeps the recent signal and decisions. The control loop only appends to a list; a thread does the writing."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from blinkpilot.config import Config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Alarm, Event, Fault, Prediction
from blinkpilot.flight.entries import Began, Checkpoint, Decided, Entry, Pushed
from blinkpilot.flight.folder import FlightFolder
from blinkpilot.flight.format import digest, frame
from blinkpilot.models.bundle import Bundle

WRITE_EVERY_S = 5.0  # few, large writes spare an SD card. A fault is written at once.
MAX_WAITING_BYTES = 8 << 20  # for a disk that has stalled
RETRY_S = 60.0
_ENTRY_BYTES = 400  # about what one takes in memory, besides its samples
_FRAME_ENTRIES = 512


class FlightRecorder:
    def __init__(self, folder: Path, max_bytes: int, warn: Callable[[str], None]) -> None:
        self._folder, self._warn = FlightFolder(folder, max_bytes), warn
        self._record_bytes = max_bytes // 16
        self._waiting: deque[tuple[Entry, int, Sequence[Bundle] | None]] = deque()
        # Each of these is written by one thread only.
        self._added_bytes = self._begun = 0
        self._overflowed = False
        self._taken_bytes = self._opened = self._written_bytes = 0
        self._failed_s: float | None = None
        self._wake, self._closing = threading.Event(), False
        self._writing = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="flight recorder", daemon=True)
        self._thread.start()

    @property
    def wants_new_record(self) -> bool:
        if self._begun > self._opened:
            return False
        if self._failed_s is not None:
            return time.monotonic() - self._failed_s > RETRY_S
        return self._written_bytes > self._record_bytes or (self._overflowed and not self._waiting)

    @property
    def needs_new_record(self) -> bool:
        """It cannot wait for the chair to rest any longer."""
        return self.wants_new_record and self._written_bytes > 4 * self._record_bytes

    def begin(self, config: Config, bundles: Sequence[Bundle], start: Checkpoint, exact: bool = True) -> None:
        began = Began(time.strftime("%Y-%m-%d %H:%M:%S %z"), config, (), start, exact)
        self._begun += 1
        self._overflowed = False
        self._waiting.append((began, 0, bundles))
        self._wake.set()

    def add(self, entry: Entry, events: list[Event]) -> None:
        # A record with a hole in it would replay to other decisions, so it ends at the first entry dropped.
        self._overflowed |= self._added_bytes - self._taken_bytes > MAX_WAITING_BYTES
        if self._overflowed:
            return
        size = _ENTRY_BYTES + (len(entry.samples.data) if isinstance(entry, Pushed) else 0)
        self._added_bytes += size
        self._waiting.append((entry, size, None))
        decisions: list[Any] = [event for event in events if not isinstance(event, Prediction)]
        if decisions:
            self._waiting.append((Decided(decisions), 0, None))
        filling = self._added_bytes - self._taken_bytes > min(self._record_bytes, MAX_WAITING_BYTES // 8)
        if filling or any(isinstance(event, Fault | Alarm) for event in decisions):
            self._wake.set()

    def flush(self) -> None:
        """Waits until all that was added is on the disk, so it is not for the control loop."""
        with self._writing:
            self._write_waiting()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(2.0)

    def _run(self) -> None:
        while not self._closing:
            self._wake.wait(WRITE_EVERY_S)
            self._wake.clear()
            self.flush()
        self.flush()
        self._folder.close()

    def _write_waiting(self) -> None:
        batch: list[Entry] = []
        for _ in range(len(self._waiting)):
            entry, size, bundles = self._waiting.popleft()
            self._taken_bytes += size
            if bundles or len(batch) >= _FRAME_ENTRIES:
                self._write(batch)
                batch = []
            batch.append(self._open(entry, bundles) if isinstance(entry, Began) and bundles else entry)
        self._write(batch)

    def _open(self, began: Began, bundles: Sequence[Bundle]) -> Began:
        try:
            self._folder.begin(bundles)
            self._failed_s = None
        except (OSError, BlinkpilotError) as error:
            self._fail(error)
        self._written_bytes = 0
        self._opened += 1
        return Began(began.started, began.config, tuple(map(digest, bundles)), began.checkpoint, began.exact)

    def _write(self, batch: list[Entry]) -> None:
        if batch and self._failed_s is None:
            try:
                self._folder.append(data := frame(batch))
                self._written_bytes += len(data)
            except (OSError, ValueError, TypeError) as error:
                self._fail(error)

    def _fail(self, error: Exception) -> None:
        if self._failed_s is None:
            cause = getattr(error, "strerror", None) or str(error).rstrip(".")
            self._warn(f"no flight record is being kept in {self._folder.path}: {cause}. Driving is not affected.")
        self._failed_s = time.monotonic()
