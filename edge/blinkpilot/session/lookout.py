"""Brings the wearer's eyes to the pilot: what the blink model recognises, and what the stop detector finds."""

from typing import Protocol, runtime_checkable

import numpy as np

from blinkpilot.drive.motion import Motion
from blinkpilot.drive.pilot import Pilot
from blinkpilot.events import Answer, Blink, Burst, Event
from blinkpilot.gestures.peaks import PeakOptions
from blinkpilot.gestures.stops import Eyes, StopDetector
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Floats, StreamInfo

_BATCH_S = 1.0
_UNKNOWN_HEADSET = Eyes(blink_uv=130.0, high_passed=False)


@runtime_checkable
class BlinkCounter(Protocol):
    @property
    def sign(self) -> int: ...

    @property
    def blink_channels(self) -> list[int]: ...


class Lookout:
    """After `push`, call `catch_up` before telling the pilot anything else, so that it hears all in order."""

    def __init__(
        self, pilot: Pilot, events: list[Event], counter: BlinkCounter, info: StreamInfo, own: PeakOptions, t: float
    ) -> None:
        self._pilot, self._events, self._counter = pilot, events, counter
        profile = profile_of(info.headset)
        eyes = Eyes(profile.blink_uv, profile.high_passed, shut_dip=profile.shut_dip) if profile else _UNKNOWN_HEADSET
        # Bundles calibrated without a blink's size show a weak wearer by a lowered search floor.
        weak_uv = own.min_size_uv / 0.6 if own.min_size_uv < PeakOptions().min_size_uv else None
        eyes = eyes._replace(calibrated_uv=own.blink_uv or weak_uv, calibrated_gap_s=own.max_gap_s)
        self._stops = StopDetector(info.rate_hz, len(counter.blink_channels), counter.sign, eyes, t)
        every = counter.blink_channels == list(range(len(info.channels)))
        self._columns = None if every else np.array(counter.blink_channels)
        self._unread: list[Floats] = []
        self._read_t = t

    def push(self, samples: Floats) -> None:
        self._unread.append(samples)

    def keep_up(self, t: float) -> None:
        """As `catch_up`. But a locked chair has nothing to stop, and it is cheaper to read its signal in batches."""
        machine = self._pilot.machine
        if machine.state != "locked" or machine.task or not self._pilot.ready or t - self._read_t >= _BATCH_S:
            self.catch_up(t)

    def catch_up(self, t: float) -> None:
        if self._unread:
            samples = self._unread[0] if len(self._unread) == 1 else np.concatenate(self._unread)
            self._stops.push(samples if self._columns is None else samples.take(self._columns, axis=1))
            self._unread.clear()
        self._read_t = t
        while found := self._stops.until(t):
            self._pilot.hear(found)
            if isinstance(motion := self._pilot.machine.task, Motion):
                self._stops.tone_t = motion.checked_t

    def hear(self, event: Event) -> None:
        """Takes the blink model's events. Its own blinks include every ripple, so the pilot gets the detector's."""
        if isinstance(event, Blink):
            self._stops.sign = self._counter.sign
            return
        seen = len(self._events)
        self._pilot.hear(event)
        if isinstance(event, Burst) and any(isinstance(new, Answer) and new.right for new in self._events[seen:]):
            self._stops.learn(event)
