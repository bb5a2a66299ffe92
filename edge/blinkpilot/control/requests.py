"""Carries out the control socket's requests, between turns of the control loop. None of them arms or drives."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import asdict

from blinkpilot.config import Config
from blinkpilot.control.protocol import HOLD_S, STATUS_EVERY_S, Reply, Request, Samples, Status
from blinkpilot.control.server import Peer, Server
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, Fault, Prediction, Prompt
from blinkpilot.session import faults
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.entries import Noted
from blinkpilot.session.session import Session
from blinkpilot.stream import Chunk

Loaded = tuple[Config, Bundles]


class Requests:
    def __init__(self, loop: ControlLoop, server: Server, load: Callable[[], Loaded], dry_run: bool) -> None:
        self._loop, self._server, self._load, self._dry_run = loop, server, load, dry_run
        self._watchers: dict[Peer, str] = {}
        self._holds: dict[Peer, float] = {}  # and when each lapses
        self._reloads: deque[tuple[Peer, Request]] = deque()  # the first is being loaded
        self._loaded: deque[Loaded | Exception] = deque()
        self._fault: Fault | None = None
        self._battery_percent: float | None = None
        self._readings: dict[str, float] = {}
        self._status_due_s = 0.0
        loop.on_chunk = self._see

    def serve(self, now_s: float) -> None:
        if self._loaded:
            self._finish_reload(self._loaded.popleft())
        for _ in range(len(self._server.requests)):
            self._carry_out(*self._server.requests.popleft(), now_s)
        if self._loop.held:
            self._holds = {peer: lapse_s for peer, lapse_s in self._holds.items() if lapse_s > now_s}
            self._hold()
        if self._watchers and now_s >= self._status_due_s:
            self._status_due_s = now_s + STATUS_EVERY_S * 0.8  # turns do not fall on the dot
            self._watchers = {peer: wants for peer, wants in self._watchers.items() if not peer.gone}
            self._server.publish(self._status())
        self._server.flush()

    def report(self, events: list[Event]) -> None:
        self._fault = next((event for event in reversed(events) if isinstance(event, Fault)), self._fault)
        if self._watchers:
            for event in events:
                self._server.publish(event)
            if not all(isinstance(event, Prediction) for event in events):
                self._status_due_s = 0.0

    def _see(self, chunk: Chunk, samples: Samples) -> None:
        if chunk.battery_percent is not None:
            self._battery_percent = float(chunk.battery_percent)
        if chunk.readings:
            self._readings = {name: float(value) for name, value in chunk.readings.items()}
        if "samples" in self._watchers.values():
            self._server.publish(samples)

    def _carry_out(self, peer: Peer, request: Request, now_s: float) -> None:
        loop = self._loop
        match request.do:
            case "watch" | "samples":
                self._watchers[peer] = request.do
            case "stop":
                loop.stop(faults.STOP_REQUEST)
            case "hold":
                self._holds[peer] = now_s + HOLD_S
            case "release":
                self._holds.pop(peer, None)
            case "cue" if not loop.held:  # it would sound like an arming prompt, and could coax an answer to one
                return self._reply(peer, request, "a cue needs the chair to be held. Send `hold` first.")
            case "cue":
                loop.apply(Noted(Prompt(loop.session.t, request.label)))
            case "reload":
                return self._begin_reload(peer, request)
        self._hold()
        return self._reply(peer, request)

    def _reply(self, peer: Peer, request: Request, error: str | None = None) -> None:
        self._loop.flush()
        self._server.answer(peer, request, Reply(request.id, error, self._status()))

    def _hold(self) -> None:
        if (held := bool(self._holds or self._reloads or self._loop.ended)) != self._loop.held:
            self._loop.held, self._status_due_s = held, 0.0
            self._loop.read_conditions()

    def _begin_reload(self, peer: Peer, request: Request) -> None:
        self._loop.stop(faults.MODEL_CHANGE)
        self._reloads.append((peer, request))
        self._hold()
        if len(self._reloads) == 1:
            self._start_loading()

    def _start_loading(self) -> None:
        def load() -> None:
            try:
                self._loaded.append(self._load())
            except Exception as error:  # it is the requester's to hear about; the chair keeps its model
                self._loaded.append(error)

        threading.Thread(target=load, name="reload", daemon=True).start()

    def _finish_reload(self, loaded: Loaded | Exception) -> None:
        error = None
        try:
            if isinstance(loaded, Exception):
                raise loaded
            self._loop.replace(Session(*loaded, self._loop.session.checkpoint()))
        except Exception as refusal:
            error = str(refusal) if isinstance(refusal, BlinkpilotError) else f"the model failed to load: {refusal!r}"
        peer, request = self._reloads.popleft()
        self._hold()
        self._reply(peer, request, error)
        if self._reloads:
            self._start_loading()

    def _status(self) -> Status:
        loop, session = self._loop, self._loop.session
        config, info, live = session.config, session.info, loop.connected
        return Status(
            t=session.t,
            state=session.state,
            offer=session.offer,
            ready=session.ready,
            held=loop.held,
            connected=live,
            source=config.source.address,
            rate_hz=info.rate_hz if info else None,
            channels=info.channels if info else (),
            headset=info.headset if info else None,
            contact=session.contact if live else None,
            battery_percent=self._battery_percent if live else None,
            readings=self._readings if live else {},
            wheels=session.wheels,
            switches=session.switches,
            fault=self._fault,
            model=config.blink.model,
            sensitivity=config.blink.sensitivity,
            scan_s=config.drive.scan_s,
            dry_run=self._dry_run,
            counts=asdict(loop.link.counts),
        )
