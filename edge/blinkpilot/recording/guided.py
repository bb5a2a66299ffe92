"""A recording session in a terminal: from the link to the recorder, with cues on the way."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Prompt
from blinkpilot.files.edf.writer import check_output
from blinkpilot.headsets.contact import LOST_BELOW
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.recording.cues import Cue, CueRunner
from blinkpilot.recording.recorder import Recorder
from blinkpilot.recording.screen import Screen
from blinkpilot.sources.link import Delivery, Down, Ended, Link, Up
from blinkpilot.sources.opening import connect_metered
from blinkpilot.stream import Chunk, StreamInfo

GIVE_UP_S = 30.0  # without a sample
_SPOILING_GAP_S = 0.1  # a blink could hide in a longer one


def record_guided(
    source: SourceSettings,
    path: Path,
    plan: Sequence[Cue] = (),
    seconds: float | None = None,
    person: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Records for `seconds`, or to the end of `plan`, or with neither until Ctrl-C. Returns the path written.

    Ending early raises KeyboardInterrupt, or BlinkpilotError if the link stayed lost. The file is kept either way.
    """
    check_output(path, overwrite=overwrite)
    end_s = seconds or max((cue.end_s for cue in plan), default=math.inf)
    with _stop_requests() as stop, Screen() as screen, Link(source, connect_metered) as link:
        screen.say(f"Connecting to {source.address}. Ctrl-C stops, and keeps what was recorded.")
        take = _Take(link, screen, plan, end_s, partial(Recorder, path, person=person, overwrite=overwrite))
        try:
            while not take.over and not stop.is_set():
                take.turn()
        finally:
            take.close()
    if not (take.recorder and take.recorder.seconds) or not (take.over or end_s == math.inf):
        raise KeyboardInterrupt
    return take.recorder.path


class _Take:
    def __init__(
        self, link: Link, screen: Screen, plan: Sequence[Cue], end_s: float, start: Callable[[StreamInfo], Recorder]
    ) -> None:
        self._link, self._screen, self._end_s, self._start = link, screen, end_s, start
        self._cues, self._planned, self._labelled = CueRunner(plan), len(plan), 0
        self._heard_s = time.monotonic()  # when the last sample came
        self._trouble: Down | None = None
        self._rejoining = False
        self.recorder: Recorder | None = None
        self.over = False

    def turn(self) -> None:
        match self._link.get(0.1):
            case Up(info=info):
                self._connected(info)
            case Delivery() as delivery if self.recorder:
                self._receive(self.recorder, delivery)
            case Down() as down:
                self._trouble = down
                self._cues.interrupt()
                self._screen.say(f"No signal: {down.reason}. {down.advice} Trying for {GIVE_UP_S:g} s.")
            case Ended():
                self.over = True
            case None if time.monotonic() - self._heard_s > GIVE_UP_S:
                why = f": {self._trouble.reason}. {self._trouble.advice}" if self._trouble else ". Check the headset."
                raise BlinkpilotError(f"no signal for {GIVE_UP_S:g} s{why}")

    def close(self) -> None:
        if not self.recorder:
            return
        self.recorder.close()
        labels = f", with {self._labelled} of {self._planned} cues labelled" if self._planned else ""
        if self.recorder.seconds:
            self._screen.finish(f"Saved {self.recorder.seconds:.1f} s{labels}, in {self.recorder.path}.")

    def _connected(self, info: StreamInfo) -> None:
        self._rejoining, self._trouble = bool(self.recorder), None
        self.recorder = self.recorder or self._start(info)
        if info != self.recorder.info:
            raise BlinkpilotError("the headset came back with other channels or another rate. Start a new recording.")
        self._screen.say(f"Recording {', '.join(info.channels)} at {info.rate_hz:g} Hz to {self.recorder.path}.")

    def _receive(self, recorder: Recorder, delivery: Delivery) -> None:
        rate_hz = recorder.info.rate_hz
        if self._rejoining:
            self._rejoining = False
            self._add(recorder, Chunk(delivery.chunks[0].samples[:0], lost=self._missed(delivery, rate_hz)))
        for chunk in delivery.chunks:
            self._add(recorder, chunk)
            self._heard_s = delivery.arrived_s if len(chunk.samples) else self._heard_s
        self.over = recorder.seconds >= self._end_s
        begun, finished = self._cues.advance(recorder.seconds)
        for annotation in finished:
            recorder.mark(annotation)
            self._labelled += 1
        for cue in begun:
            self._link.hear(Prompt(recorder.seconds, cue.label))
            self._screen.cue(cue.label)
        self._screen.progress(recorder.seconds, self._end_s)

    def _missed(self, delivery: Delivery, rate_hz: float) -> int:
        return max(0, round((delivery.measured_s - self._heard_s) * rate_hz))

    def _add(self, recorder: Recorder, chunk: Chunk) -> None:
        rate_hz = recorder.info.rate_hz
        if chunk.contact is not None:
            self._screen.contact(dict(zip(recorder.info.channels, chunk.contact, strict=False)))
        if chunk.lost > _SPOILING_GAP_S * rate_hz or (chunk.contact and max(chunk.contact) < LOST_BELOW):
            self._cues.interrupt()
        room = min(len(chunk.samples), max(0.0, (self._end_s - recorder.seconds) * rate_hz))
        recorder.add(replace(chunk, samples=chunk.samples[: math.ceil(room)]))


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Ctrl-C and its kin only set a flag, so that they cannot land in the middle of a write."""
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers if in_main}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
