"""Everything that can happen to a session, as values. The control loop applies them, and so does a replay."""

from typing import Annotated

import msgspec

from blinkpilot.config import Config
from blinkpilot.control.protocol import Samples
from blinkpilot.events import Event, Reported
from blinkpilot.session.session import Checkpoint, Conditions, Session
from blinkpilot.stream import StreamInfo


class Entry(msgspec.Struct, frozen=True, array_like=True, tag=True):
    def apply(self, session: Session) -> list[Event]:
        return []


class Began(Entry, frozen=True):
    """The first entry of a flight record."""

    started: str  # the wall clock, for people; a Pi's may be wrong
    config: Config
    bundles: tuple[Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{16}$")], ...]  # digests, as in Bundles.all()
    checkpoint: Checkpoint
    exact: bool  # the live session went on from this checkpoint too


class Opened(Entry, frozen=True):
    info: StreamInfo

    def apply(self, session: Session) -> list[Event]:
        return session.open(self.info)


class Pushed(Entry, frozen=True):
    samples: Samples
    late: bool

    def apply(self, session: Session) -> list[Event]:
        return session.push(self.samples.chunk(), self.late)


class Stopped(Entry, frozen=True):
    reason: str
    advice: str

    def apply(self, session: Session) -> list[Event]:
        return session.stop(self.reason, self.advice)


class Imposed(Entry, frozen=True):
    conditions: Conditions

    def apply(self, session: Session) -> list[Event]:
        return session.impose(self.conditions)


class Noted(Entry, frozen=True):
    """An event that the session did not decide, such as a link's end or a cue."""

    event: Reported

    def apply(self, session: Session) -> list[Event]:
        return [self.event]


class Decided(Entry, frozen=True):
    """What the live session made of the entry before, for a replay to be compared with."""

    events: list[Reported]


AnyEntry = Began | Opened | Pushed | Stopped | Imposed | Noted | Decided
