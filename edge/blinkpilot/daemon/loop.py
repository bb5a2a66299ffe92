"""The control loop. It waits for nothing but the next samples, and never for longer than TURN_S."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any, Protocol

from blinkpilot.config import Config
from blinkpilot.daemon.freshness import Freshness
from blinkpilot.events import Action, Event, LinkState, State
from blinkpilot.flight.entries import Checkpoint, Conditions, Entry, Imposed, Noted, Opened, Pushed, Stopped
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.models.bundle import Bundle
from blinkpilot.outputs.rig import Rig
from blinkpilot.samples import Samples
from blinkpilot.session import faults
from blinkpilot.session.entries import apply
from blinkpilot.session.session import Session
from blinkpilot.sources.link import Delivery, Down, Ended, Link, Up
from blinkpilot.stream import Chunk

TURN_S = BATCH_S + 0.01  # so that a healthy stream wakes the loop once for each batch, and no more


class Journal(Protocol):
    """The flight recorder, as the loop sees it. Neither call waits."""

    def add(self, entry: Entry, events: list[Event]) -> None: ...

    def begin(self, config: Config, bundles: Sequence[Bundle], start: Checkpoint, exact: bool = True) -> None: ...


class ControlLoop:
    """`report` gets each turn's events once the pins are set, and must not wait."""

    def __init__(
        self,
        session: Session,
        link: Link,
        rig: Rig,
        report: Callable[[list[Event]], Any],
        journal: Journal | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.session, self.link, self._rig = session, link, rig
        self._report, self._journal, self._clock = report, journal, clock
        self.connected = False
        self.ended = False
        self.held = False
        self.parked = False
        self.attended = False  # to the session, a park
        self.trouble: faults.Trouble | None = None  # one that lasts until it is mended
        self.on_chunk: Callable[[Chunk, Samples], None] | None = None
        self._freshness = Freshness()
        self._wheels = (0.0, 0.0)
        self._counts = asdict(link.counts)  # as last reported
        self._events: list[Event] = []
        self.begin_record()
        self.apply(Noted(State(session.t, session.state)))

    def turn(self) -> None:
        news = self.link.get(min(TURN_S, self._freshness.deadline_s - self._clock()))
        self.read_conditions()
        if self._freshness.expired(news.arrived_s if isinstance(news, Delivery) else self._clock()):
            self.stop(faults.NO_DATA)
        match news:
            case Delivery():
                self._receive(news)
            case Up():
                self._connect(news)
            case Down():
                self.stop(faults.Trouble(news.reason, news.advice))
                self.disconnect()
            case Ended():
                self.end()
        # Only here, with every check made and passed: the heartbeat is the proof that they still are.
        self._rig.tick(self._clock(), healthy=self.session.ready, armed=self.session.state in ("armed", "moving"))
        self.flush()

    def read_conditions(self) -> None:
        inputs = self._rig.inputs()
        blocked, trouble = tuple(sorted(inputs.blocked)), self.trouble and (self.trouble.reason, self.trouble.advice)
        parked = self.parked or self.attended
        conditions = Conditions(inputs.stop_open, self.held, blocked, inputs.failure, parked, trouble)
        if conditions != self.session.conditions:
            self.apply(Imposed(conditions))

    def stop(self, trouble: faults.Trouble) -> None:
        self.apply(Stopped(*trouble))

    def end(self) -> None:
        """Stops and locks for good. An orderly end is no fault."""
        self.ended = self.held = True
        self.read_conditions()
        self.disconnect()
        self.flush()

    def replace(self, session: Session) -> None:
        """Goes on with a session that was started from this one's checkpoint, while locked."""
        self.session = session
        self.begin_record()

    def begin_record(self, exact: bool = True) -> None:
        """It is `exact` if the session has just been started from a checkpoint."""
        if self._journal:
            session = self.session
            self._journal.begin(session.config, session.bundles.all(), session.checkpoint(), exact)

    def apply(self, entry: Entry) -> None:
        self._act(entry, apply(entry, self.session))

    def flush(self) -> None:
        if self._events:
            events, self._events = self._events, []
            for event in events:
                self._rig.show(event)
                self.link.hear(event)
            self._report(events)

    def _act(self, entry: Entry, events: list[Event]) -> None:
        """The pins come first."""
        if (wheels := self.session.wheels) != self._wheels:
            self._wheels = wheels
            self._rig.drive(*wheels)
        for event in events:
            if isinstance(event, Action):
                self._rig.switch(event.switch, event.on)
        self._events += events
        if self._journal:
            self._journal.add(entry, events)

    def _connect(self, up: Up) -> None:
        if self.session.info not in (None, up.info):  # one flight record holds one kind of stream
            session = self.session
            self.replace(Session(session.config, session.bundles, session.checkpoint(with_stream=False)))
        self.apply(Opened(up.info))
        self.connected = True
        self.apply(Noted(LinkState(self.session.t, True)))

    def disconnect(self) -> None:
        self._freshness, counts = Freshness(), asdict(self.link.counts)
        if self.connected or (self.ended and counts != self._counts):
            self.connected, self._counts = False, counts
            self.apply(Noted(LinkState(self.session.t, False, counts)))

    def _receive(self, delivery: Delivery) -> None:
        assert self.session.info
        rate_hz, late = self.session.info.rate_hz, False
        if count := sum(len(chunk.samples) for chunk in delivery.chunks):
            late = self._freshness.is_late(self._clock(), delivery.arrived_s, delivery.measured_s, count / rate_hz)
        if late and self.session.ready:  # before the time it takes to work through them
            self.stop(faults.BACKLOG)
        for chunk in delivery.chunks:
            events = self.session.push(chunk, late)
            samples = Samples.of(self.session.t, chunk)
            self._act(Pushed(samples, late), events)
            if self.on_chunk:
                self.on_chunk(chunk, samples)
