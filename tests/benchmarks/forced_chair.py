"""A chair put into states that a recording's wearer never asked for, to see what their blinks would have done."""

from math import inf

from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.drive.machine import Machine
from blinkpilot.events import Blink, Drive, Gesture
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.session import Session
from blinkpilot.simulation.recordings import MARGIN_S
from blinkpilot.sources.link import Delivery, Link, Up
from blinkpilot.stream import Chunk

_LONGEST_STOP_S = 0.5
_SHORTEST_TAIL_S = 0.2


class RecordingLink(Link):
    """Delivers a recording in the batches of a live link, on its own clock."""

    def __init__(self, recording, config):
        super().__init__(config.source)
        self.now_s, self._info, self._samples, self._up = 0.0, recording.info, recording.samples(), False

    def get(self, timeout_s):
        if not self._up:
            self._up = True
            return Up(self._info)
        began_s, self.now_s = self.now_s, self.now_s + BATCH_S
        batch = self._samples[int(began_s * self._info.rate_hz) : int(self.now_s * self._info.rate_hz)]
        return Delivery([Chunk(batch)], self.now_s, began_s)


def stop_delays_s(recording, config, bundles):
    """For each double, from its second peak to mock pins at stop; inf if they were still driven 0.5 s after it.

    A double is left out when its file ends within 0.2 s of that peak.
    """
    delays_s, link, session = [], RecordingLink(recording, config), Session(config, bundles)
    with Rig(config.outputs, pin_factory=mock_pins()) as rig:
        loop = ControlLoop(session, link, rig, lambda events: None, clock=lambda: link.now_s)
        for note in recording.annotations:
            peak_s = note.onset_s + note.duration_s - MARGIN_S
            if note.text != "blink2" or peak_s + _SHORTEST_TAIL_S > recording.seconds:
                continue
            while link.now_s < note.onset_s:
                loop.turn()
            machine = session._pilot.machine
            machine._arm(session.t)
            machine.take(session.t, "forward")
            loop.turn()
            loop.turn()
            assert any(rig.wheels())
            while any(rig.wheels()) and link.now_s < peak_s + _LONGEST_STOP_S:
                loop.turn()
            delays_s.append(inf if any(rig.wheels()) else link.now_s - peak_s)
            machine.lock(session.t)
    return delays_s


def starts_when_held_armed(events, config):
    """Motions begun by a chair that is armed again the moment it locks or starts, and that no fault ever stops."""
    decided = []
    machine = Machine(config.drive, decided)
    for event in events:
        if machine.state != "armed":
            machine._arm(event.t - 1e-3)
        machine._limit_t = inf
        machine.advance(event.t)
        if isinstance(event, Gesture):
            machine.gesture(event)
        elif isinstance(event, Blink):
            machine.blink(event)
    return sum(isinstance(event, Drive) and event.command != "stop" for event in decided)
