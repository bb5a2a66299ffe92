"""Writes the history. The control loop only puts entries in a queue, and a thread does the rest."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Action, Alarm, Call, Drive, Event, Fault, State
from blinkpilot.history import clock, log
from blinkpilot.history.kept import newest_record
from blinkpilot.session import faults
from blinkpilot.storage import replacing, sync_folder

REPEAT_S = 60.0  # a fault that comes and goes on a locked chair is written once in this time
_MAX_WAITING = 1000  # entries, for a disk that has stalled
_CHECK_CLOCK_S = 5.0
_RUNNING = "running"  # a file that holds the boot's name until the run ends in order
_WRITTEN = " crashed"  # follows it if the crash is already in the log


class Historian:
    def __init__(self, folder: Path, dry: bool, has_flight: bool, warn: Callable[[str], None]) -> None:
        self._folder, self._dry, self._has_flight, self._warn = folder, dry, has_flight, warn
        self._waiting: queue.SimpleQueue[log.Entry | None] = queue.SimpleQueue()
        self._state, self._moving_since_t = "locked", inf
        self._fault_times: dict[str, float] = {}
        self._failed = self._crashed = False
        self.restarted = self._note_last_ending()
        self.note("start")
        self._thread = threading.Thread(target=self._run, name="history", daemon=True)
        self._thread.start()

    def note(self, kind: str, detail: str = "", **more: Any) -> None:
        if self._waiting.qsize() < _MAX_WAITING:
            self._waiting.put(log.now(kind, detail, dry=self._dry, **more))

    def hear(self, events: list[Event]) -> None:
        for event in events:
            match event:
                case State(state=state):
                    self._change_state(state)
                case Drive():
                    self._drive(event)
                case Action(on=True):
                    self.note("action", event.switch)
                case Call():
                    self.note("call")
                case Alarm():
                    self.note("alarm", event.reason)
                case Fault():
                    self._fault(event)

    def crash(self, reason: str) -> None:
        self._crashed = True
        self.note("crash", reason)

    def close(self) -> None:
        if not self._crashed:
            self.note("end")
        self._waiting.put(None)
        self._thread.join(2.0)

    def _change_state(self, state: str) -> None:
        before, self._state = self._state, state
        if state == "armed" and before in ("locked", "arming"):
            self._fault_times.clear()
            self.note("armed")
        elif state == "locked" and before not in ("locked", "arming"):
            self.note("locked")

    def _drive(self, drive: Drive) -> None:
        if self._moving_since_t <= drive.t:
            self.note("stop", drive.reason, seconds=round(drive.t - self._moving_since_t, 2))
        self._moving_since_t = inf if drive.command == "stop" else drive.t
        if drive.command != "stop":
            self.note("motion", drive.command)

    def _fault(self, fault: Fault) -> None:
        if fault.reason == faults.STOP_REQUEST.reason:
            self.note("stop_request")
        elif fault.reason != faults.MODEL_CHANGE.reason:
            now_s = clock.up_s()
            self._fault_times = {reason: at_s for reason, at_s in self._fault_times.items() if now_s - at_s < REPEAT_S}
            if fault.reason not in self._fault_times:
                self._fault_times[fault.reason] = now_s
                self.note("fault", fault.reason, advice=fault.advice)

    def _note_last_ending(self) -> Literal["crash", "power"] | None:
        try:
            mark = (self._folder / _RUNNING).read_text(errors="replace")
        except OSError:
            return None
        if mark.endswith(_WRITTEN):
            return "crash"
        ending: Literal["crash", "power"] = "crash" if mark == clock.boot() else "power"
        self.note(ending)
        return ending

    def _run(self) -> None:
        watch, entry = clock.ClockWatch(), self._waiting.get()
        self._mark(clock.boot())
        while entry:
            if entry.kind in ("armed", "motion", "action", "call") and self._has_flight:
                with suppress(OSError):
                    entry = replace(entry, flight=newest_record(self._folder))
            self._write(entry)
            entry = self._next(watch)
        self._mark(clock.boot() + _WRITTEN if self._crashed else None)

    def _next(self, watch: clock.ClockWatch) -> log.Entry | None:
        while not watch.was_set():
            with suppress(queue.Empty):
                return self._waiting.get(timeout=_CHECK_CLOCK_S)
        return log.now("clock")

    def _write(self, entry: log.Entry) -> None:
        try:
            log.append(self._folder, [entry])
            self._failed = False
        except (OSError, ValueError) as error:
            if not self._failed:
                cause = getattr(error, "strerror", None) or error
                self._warn(f"no history is being kept in {self._folder}: {cause}. Driving is not affected.")
            self._failed = True

    def _mark(self, text: str | None) -> None:
        with suppress(OSError, BlinkpilotError):
            if text is None:
                (self._folder / _RUNNING).unlink()
                sync_folder(self._folder)
                return
            with replacing(self._folder / _RUNNING) as file:
                file.write(text.encode())
