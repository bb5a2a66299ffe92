"""Chunks in; events and wheel demand out. No I/O and no clock, so `run` and `replay` decide alike."""

from collections.abc import Callable
from functools import partial
from typing import Any

import msgspec

from blinkpilot.config import Config
from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.events import Event, Fault, Notice
from blinkpilot.gestures.choice import Recogniser, start_recogniser
from blinkpilot.models.recipe import BLINK_CHANNEL
from blinkpilot.session import faults
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.notices import Notices
from blinkpilot.session.quality import SignalQuality
from blinkpilot.stream import Chunk, Floats, StreamInfo

MAX_FILLED_S = 5.0  # a longer gap restarts the models
_SLICE = 1 << 16  # samples; bounds the memory that one huge chunk takes
_RESTING_QUIET_S = 3.0

Hearer = Callable[[Any], None]  # takes one kind of event


class Conditions(msgspec.Struct, frozen=True):
    """What the world outside the signal forbids, for as long as it lasts."""

    stop_switch: bool = False  # it is open
    held: bool = False  # by the console
    blocked: tuple[str, ...] = ()  # directions, by bumpers
    failure: str | None = None  # of an output
    parked: bool = False  # by a carer: it cannot be armed, and the wearer can still call for help
    trouble: tuple[str, str] | None = None  # a reason and its advice, such as a missing model


class Checkpoint(msgspec.Struct, frozen=True):
    """Enough to start a session that goes on from another, locked and with fresh filters."""

    rest: Rest = Rest()
    conditions: Conditions = Conditions()
    info: StreamInfo | None = None
    contact: tuple[float, ...] | None = None


class Session:
    def __init__(self, config: Config, bundles: Bundles, start: Checkpoint | None = None) -> None:
        start = start or Checkpoint()
        self.config, self.bundles = config, bundles
        self.t, self.conditions = start.rest.t, start.conditions
        self.info: StreamInfo | None = None
        self._reported_contact, self._notices = start.contact, Notices()
        self._events: list[Event] = []
        self._pilot = Pilot(Rules(config.drive, config.actions, config.models, config.guards), self._events, start.rest)
        self._pilot.block(self.t, self.conditions.blocked)
        if start.info:
            self._start_models(start.info)

    @property
    def state(self) -> str:
        return self._pilot.machine.state

    @property
    def offer(self) -> str | None:
        return self._pilot.machine.offer

    @property
    def ready(self) -> bool:
        return self._pilot.ready

    @property
    def contact(self) -> tuple[float, ...] | None:
        """For each channel, from 0 (unusable) to 1 (clean)."""
        return self._quality.contact(self._reported_contact) if self.info else None

    @property
    def wheels(self) -> tuple[float, float]:
        return self._pilot.machine.wheels(self.t)

    @property
    def switches(self) -> tuple[str, ...]:
        return tuple(self._pilot.switchboard.off_t)

    @property
    def resting(self) -> bool:
        """Whether going on from a checkpoint would interrupt nothing."""
        guards_filling = self.info is not None and self.t - self._start_t < self.bundles.guards_blind_s
        return not guards_filling and self._pilot.is_resting(self.t, _RESTING_QUIET_S)

    def checkpoint(self, with_stream: bool = True) -> Checkpoint:
        rest = self._pilot.rest(self.t)
        stream = (self.info, self._reported_contact) if with_stream else (None, None)
        return Checkpoint(rest, self.conditions, *stream)

    def open(self, info: StreamInfo) -> list[Event]:
        """A stream begins. Raises BlinkpilotError if it cannot feed the models."""
        self._pilot.suspend(self.t, self.t)
        self._reported_contact = None
        self._start_models(info)
        return self._taken()

    def stop(self, reason: str, advice: str = "") -> list[Event]:
        """A fault found outside the signal."""
        self._pilot.fault(Fault(self.t, reason, advice), self.t)
        return self._taken()

    def impose(self, conditions: Conditions) -> list[Event]:
        self.conditions = conditions
        self._pilot.block(self.t, conditions.blocked)
        self._enforce(self.t)
        return self._taken()

    def push(self, chunk: Chunk, late: bool = False) -> list[Event]:
        """Call `open` first. Late samples are recognised like any others, and command nothing."""
        self._reported_contact = chunk.contact or self._reported_contact
        if chunk.battery_percent is not None:
            self._events += self._notices.battery(self.t, chunk.battery_percent)
        gap_s = (self._quality.missing + chunk.lost) / self._rate_hz
        end_t = self.t + gap_s + len(chunk.samples) / self._rate_hz
        self._enforce(end_t)
        if late:
            self._fault(faults.BACKLOG, end_t)
        if trouble := self._quality.lose(chunk.lost):
            self._fault(trouble, self.t + gap_s)
        if gap_s > MAX_FILLED_S:
            self._restart_models(self.t + gap_s)
        for start in range(0, len(chunk.samples), _SLICE):
            self._decide(chunk.samples[start : start + _SLICE])
        return self._taken()

    def _start_models(self, info: StreamInfo) -> None:
        pilot, bundles = self._pilot, self.bundles
        hearers: list[Hearer] = [pilot.hear]
        hearers += [partial(pilot.hear_model, index) for index in range(len(bundles.models))]
        hearers += [partial(pilot.hear_guard, index) for index in range(len(bundles.guards))]
        recognisers = [start_recogniser(bundle, info, self.config.blink, self.t) for bundle in bundles.all()]
        # Guards first: when two decide on the same sample, the one that can only stop is heard first.
        self._models: list[tuple[Recogniser, Hearer]] = [*zip(recognisers, hearers, strict=True)][::-1]
        alike: list[int] = []
        needed: list[int] = []
        for bundle, recogniser in zip(bundles.all(), recognisers, strict=True):
            (alike if bundle.recipe.channels == (BLINK_CHANNEL,) else needed).extend(recogniser.columns)
        self._quality = SignalQuality(info, alike, needed, self.t, self._notices)
        self.info, self._rate_hz, self._start_t, self._count = info, info.rate_hz, self.t, 0
        if not pilot.ready:  # or the chair could be armed and moving before its guards had seen a whole window
            pilot.suspend(self.t, self.t + bundles.guards_blind_s)

    def _enforce(self, until_t: float) -> None:
        """Applies what lasts: it holds until `until_t` at least."""
        if self.conditions.stop_switch:
            self._fault(faults.STOP_SWITCH, until_t)
        if self.conditions.failure:
            self._fault(faults.output_failure(self.conditions.failure), until_t)
        if self.conditions.trouble:
            self._fault(faults.Trouble(*self.conditions.trouble), until_t)
        if self.conditions.held or self.conditions.parked:
            self._pilot.suspend(self.t, until_t)
        if self.info and (trouble := self._quality.hear_contact(self._reported_contact)):
            self._fault(trouble, until_t)

    def _fault(self, trouble: faults.Trouble, until_t: float) -> None:
        self._pilot.fault(Fault(self.t, *trouble), until_t)

    def _decide(self, raw: Floats) -> None:
        """Hands the pilot what the checks and the models find, in the order in which it happened."""
        samples, findings = self._quality.push(raw)
        found: list[tuple[Event, Hearer]] = [(finding, self._hear_finding) for finding in findings]
        end_t = self._time_after(len(samples))
        self._count += len(samples)
        try:
            found += [(event, hear) for model, hear in self._models for event in model.push(samples)]
        except Exception as error:  # whatever it was, the models' state cannot be trusted now
            self._fault(faults.exception(error), end_t)
            self._restart_models(end_t)
            return
        for event, hear in sorted(found, key=lambda pair: pair[0].t):
            hear(event)
        self.t = end_t
        self._pilot.advance(end_t)

    def _hear_finding(self, finding: Fault | Notice) -> None:
        if isinstance(finding, Fault):
            self._pilot.fault(finding, finding.t)
        else:
            self._pilot.advance(finding.t)
            self._events.append(finding)

    def _time_after(self, count: int) -> float:
        return self._start_t + (self._count + count) / self._rate_hz

    def _restart_models(self, t: float) -> None:
        assert self.info
        self.t = t
        self._start_models(self.info)

    def _taken(self) -> list[Event]:
        events = self._events[:]
        self._events.clear()
        return events
