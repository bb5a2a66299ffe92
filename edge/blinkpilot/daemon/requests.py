"""Carries out the control socket's requests, between turns of the control loop. None of them arms or drives."""

from functools import partial

from blinkpilot.control.protocol import HOLD_S, STATUS_EVERY_S, Reply, Request, Samples
from blinkpilot.control.server import Peer, Server
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.daemon.parking import Parking
from blinkpilot.daemon.reloading import Reloading
from blinkpilot.daemon.status import StatusBoard
from blinkpilot.events import Event, Prediction, Prompt
from blinkpilot.flight.entries import Noted
from blinkpilot.session import faults
from blinkpilot.stream import Chunk


class Requests:
    def __init__(
        self, loop: ControlLoop, server: Server, board: StatusBoard, parking: Parking, reloading: Reloading
    ) -> None:
        self._loop, self._server, self._board = loop, server, board
        self._parking, self._reloading = parking, reloading
        self._watchers: dict[Peer, str] = {}
        self._holds: dict[Peer, float] = {}  # and when each lapses
        self._attending: dict[str, float] = {}  # the same, by label
        self._status_due_s = 0.0
        loop.on_chunk = self._see

    def serve(self, now_s: float) -> None:
        self._parking.collect()
        self._reloading.collect()
        for _ in range(len(self._server.requests)):
            self._carry_out(*self._server.requests.popleft(), now_s)
        if self._loop.held or self._loop.attended:
            self._attending = {who: lapse_s for who, lapse_s in self._attending.items() if lapse_s > now_s}
            self._holds = {peer: lapse_s for peer, lapse_s in self._holds.items() if lapse_s > now_s}
            self._hold()
        if self._watchers and now_s >= self._status_due_s:
            self._status_due_s = now_s + STATUS_EVERY_S * 0.8  # turns do not fall on the dot
            self._watchers = {peer: wants for peer, wants in self._watchers.items() if not peer.gone}
            self._server.publish(self._board.status())
        self._server.flush()

    def report(self, events: list[Event]) -> None:
        self._board.hear(events)
        if self._watchers:
            for event in events:
                self._server.publish(event)
            if not all(isinstance(event, Prediction) for event in events):
                self._status_due_s = 0.0

    def _see(self, chunk: Chunk, samples: Samples) -> None:
        self._board.see(chunk)
        if "samples" in self._watchers.values():
            self._server.publish(samples)

    def _carry_out(self, peer: Peer, request: Request, now_s: float) -> None:
        loop, reply = self._loop, partial(self._reply, peer, request)
        match request.do:
            case "watch" | "samples":
                self._watchers[peer] = request.do
            case "stop":
                loop.stop(faults.STOP_REQUEST)
            case "hold":
                self._holds[peer] = now_s + HOLD_S
            case "attend":
                self._attending[request.label] = now_s + HOLD_S
            case "release":
                self._holds.pop(peer, None)
                self._attending.pop(request.label, None)
            case "cue" if not loop.held:  # it would sound like an arming prompt, and could coax an answer to one
                return reply("a cue needs the chair to be held. Send `hold` first.")
            case "cue":
                loop.apply(Noted(Prompt(loop.session.t, request.label)))
            case "park":
                return self._parking.park(reply)
            case "read_park":
                return self._parking.read(reply)
            case "reload":
                self._reloading.reload(reply)
                return self._hold()
        return reply()

    def _reply(self, peer: Peer, request: Request, error: str | None = None) -> None:
        self._hold()
        self._loop.flush()
        self._server.answer(peer, request, Reply(request.id, error, self._board.status()))

    def _hold(self) -> None:
        loop = self._loop
        wanted = bool(self._holds or self._reloading.pending or loop.ended), bool(self._attending)
        if wanted != (loop.held, loop.attended):
            (loop.held, loop.attended), self._status_due_s = wanted, 0.0
            loop.read_conditions()
