"""Chunks in; events and wheel demand out. No I/O and no clock, so `run` and `replay` decide alike."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

from blinkpilot.config import Config
from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.events import Event, Fault, Notice, Prompt
from blinkpilot.flight.entries import Checkpoint, Conditions
from blinkpilot.gestures.choice import Recogniser, start_recogniser
from blinkpilot.gestures.peaks import PeakOptions
from blinkpilot.gestures.runs import peak_options
from blinkpilot.models.recipe import BLINK_CHANNEL
from blinkpilot.session import faults
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.keeping import Keep, KeptPilot
from blinkpilot.session.lookout import BlinkCounter, Lookout
from blinkpilot.session.notices import Notices
from blinkpilot.session.quality import SignalQuality
from blinkpilot.session.taught import is_relied_on
from blinkpilot.stream import Chunk, Floats, StreamInfo

MAX_FILLED_S = 5.0  # a longer gap restarts the models
_SLICE = 1 << 16  # samples; bounds the memory that one huge chunk takes
_RESTING_QUIET_S = 3.0

Hearer = Callable[[Any], None]  # takes one kind of event


def seeded(seed: int | None = None) -> Checkpoint:
    """The start of a session whose prompts come from this seed. With none, nobody can foresee them."""
    return Checkpoint(Rest(seed=secrets.randbits(63) if seed is None else seed))


class Session:
    def __init__(
        self, config: Config, bundles: Bundles, start: Checkpoint | None = None, keep: Keep | None = None
    ) -> None:
        start = start or Checkpoint()
        self.config, self.bundles = config, bundles
        self.t, self.conditions = start.rest.t, start.conditions
        self.info: StreamInfo | None = None
        self._reported_contact, self._notices = start.contact, Notices()
        self._events: list[Event] = []
        main = bundles.main.recipe
        self._own = own = peak_options(main) if main.trigger == "peaks" else PeakOptions()
        measured = (own.habit_per_min or 0.0, own.reaction_s or 0.0)
        rules = Rules(config.drive, config.actions, config.models, config.guards, config.call_switch, *measured)
        self._pilot = (
            KeptPilot(rules, self._events, start.rest, keep) if keep else Pilot(rules, self._events, start.rest)
        )
        self._restrain()
        if start.info:
            self._start_models(start.info)

    @property
    def state(self) -> str:
        return self._pilot.machine.state

    @property
    def offer(self) -> str | None:
        return self._pilot.machine.offer

    @property
    def prompt(self) -> Prompt | None:
        return self._pilot.machine.prompt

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
        self._restrain()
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
        recognisers = [start_recogniser(bundle, info, self.config.blink, self.t) for bundle in bundles.all()]
        self._lookout = None
        if isinstance(counter := recognisers[0], BlinkCounter):
            self._lookout = Lookout(pilot, self._events, counter, info, self._own, self.t)
        hearers: list[Hearer] = [self._lookout.hear if self._lookout else pilot.hear]
        hearers += [partial(pilot.hear_model, index) for index in range(len(bundles.models))]
        hearers += [partial(pilot.hear_guard, index) for index in range(len(bundles.guards))]
        hearers += [pilot.hear] * len(bundles.gestures)
        # Guards first: when two decide on the same sample, the one that can only stop is heard first.
        self._models: list[tuple[Recogniser, Hearer]] = [*zip(recognisers, hearers, strict=True)][::-1]
        alike: list[int] = []
        needed: list[int] = []
        for bundle, recogniser in zip(bundles.all(), recognisers, strict=True):
            if bundle.is_taught and not is_relied_on(self.config, bundle):  # one bad blink channel need not lock it
                needed += [column for column in recogniser.columns if column not in alike]
            else:
                (alike if bundle.recipe.channels == (BLINK_CHANNEL,) else needed).extend(recogniser.columns)
        self._quality = SignalQuality(info, alike, needed, self.t, self._notices)
        self.info, self._rate_hz, self._start_t, self._count = info, info.rate_hz, self.t, 0
        if not pilot.ready:  # or the chair could be armed and moving before its guards had seen a whole window
            pilot.suspend(self.t, self.t + bundles.guards_blind_s)

    def _restrain(self) -> None:
        """Applies the conditions that leave the signal good, and so the call for help working."""
        conditions = self.conditions
        troubles = [
            faults.STOP_SWITCH if conditions.stop_switch else None,
            faults.output_failure(conditions.failure) if conditions.failure else None,
            conditions.trouble,
        ]
        self._pilot.block(self.t, conditions.blocked)
        lasting = [Fault(self.t, *trouble, lasting=True) for trouble in troubles if trouble]
        self._pilot.restrain(self.t, conditions.parked, lasting)

    def _enforce(self, until_t: float) -> None:
        """Applies what lasts: it holds until `until_t` at least."""
        if self.conditions.held:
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
            if lookout := self._lookout:
                lookout.push(samples)
        except Exception as error:  # whatever it was, the models' state cannot be trusted now
            self._fault(faults.exception(error), end_t)
            self._restart_models(end_t)
            return
        for event, hear in sorted(found, key=lambda pair: pair[0].t):
            if lookout:
                lookout.catch_up(event.t)
            hear(event)
        if lookout:
            lookout.keep_up(end_t)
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
