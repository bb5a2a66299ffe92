"""The daemon's account of itself, with what has to be remembered from earlier turns to give it."""

from dataclasses import asdict
from typing import Literal

import msgspec

from blinkpilot.control.protocol import Status
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.events import Event, Fault, LinkState, Notice
from blinkpilot.session import faults
from blinkpilot.stream import Chunk


class StatusBoard:
    def __init__(self, loop: ControlLoop, dry_run: bool, restarted: Literal["crash", "power"] | None = None) -> None:
        self._loop, self._dry_run, self._restarted = loop, dry_run, restarted
        self._fault: Fault | None = None
        self._notices: dict[str, Notice] = {}
        self._battery_percent: float | None = None
        self._readings: dict[str, float] = {}

    def hear(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Fault):
                self._fault = event
            elif isinstance(event, Notice):
                self._notices[event.topic] = event
            elif isinstance(event, LinkState) and not event.connected:  # the next may be another headset
                self._notices, self._battery_percent, self._readings = {}, None, {}

    def see(self, chunk: Chunk) -> None:
        if chunk.battery_percent is not None:
            self._battery_percent = float(chunk.battery_percent)
        if chunk.readings:
            self._readings = {name: float(value) for name, value in chunk.readings.items()}

    def status(self) -> Status:
        loop, session = self._loop, self._loop.session
        config, info, failure = session.config, session.info, session.conditions.failure
        return Status(
            t=session.t,
            state=session.state,
            offer=session.offer,
            ready=session.ready,
            held=loop.held,
            connected=loop.connected,
            source=config.source.address,
            rate_hz=info.rate_hz if info else None,
            channels=info.channels if info else (),
            headset=info.headset if info else None,
            contact=session.contact if loop.connected else None,
            battery_percent=self._battery_percent,
            readings=self._readings,
            wheels=session.wheels,
            switches=session.switches,
            fault=self._fault,
            model=config.blink.model,
            sensitivity=config.blink.sensitivity,
            scan_s=config.drive.scan_s,
            dry_run=self._dry_run,
            counts=asdict(loop.link.counts),
            parked=loop.parked,
            stop_switch=session.conditions.stop_switch,
            prompt=session.prompt,
            notices=tuple(self._notices.values()),
            trouble=Fault(session.t, *loop.trouble) if loop.trouble else None,
            restarted=self._restarted,
            drive=msgspec.structs.asdict(config.drive),
            speech=config.outputs.speech,
            gestures=config.gestures,
            attended=loop.attended,
            failure=Fault(session.t, *faults.output_failure(failure), lasting=True) if failure else None,
        )
