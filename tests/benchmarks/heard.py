"""A recording recognised once, so that drive control can go through it again under many seeds."""

from dataclasses import dataclass

from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.files import open_recording
from blinkpilot.session.keeping import KeptPilot
from blinkpilot.session.session import Session


class _Transcript(Pilot):
    def __init__(self, rules):
        super().__init__(rules, [], Rest())
        self.calls = []

    def hear(self, event):
        self.calls.append(("hear", (event,)))

    def fault(self, fault, until_t):
        self.calls.append(("fault", (fault, until_t)))


@dataclass
class Heard:
    path: object
    seconds: float
    annotations: tuple
    calls: list

    @classmethod
    def of(cls, path, config, bundles):
        recording, session = open_recording(path), Session(config, bundles)
        session._pilot = transcript = _Transcript(Rules(config.drive))
        session.open(recording.info)
        for chunk in recording.chunks():
            session.push(chunk)
        return cls(path, recording.seconds, recording.annotations, transcript.calls)

    def decisions(self, drive, seed=0, keep=None):
        events, rules, rest = [], Rules(drive), Rest(seed=seed)
        pilot = KeptPilot(rules, events, rest, keep) if keep else Pilot(rules, events, rest)
        for method, arguments in self.calls:
            getattr(pilot, method)(*arguments)
        pilot.advance(self.seconds)
        return events
