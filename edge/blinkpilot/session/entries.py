"""Applying entries to a session. The control loop does it, and so does a replay."""

from blinkpilot.events import Event
from blinkpilot.flight.entries import Entry, Imposed, Noted, Opened, Pushed, Stopped
from blinkpilot.session.session import Session


def apply(entry: Entry, session: Session) -> list[Event]:
    match entry:
        case Pushed():
            return session.push(entry.samples.chunk(), entry.late)
        case Opened():
            return session.open(entry.info)
        case Stopped():
            return session.stop(entry.reason, entry.advice)
        case Imposed():
            return session.impose(entry.conditions)
        case Noted():
            return [entry.event]
    return []
