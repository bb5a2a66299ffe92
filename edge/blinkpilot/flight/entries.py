"""Everything that can happen to a session, as the values that a flight record stores."""

from typing import Annotated

import msgspec

from blinkpilot.config import Config
from blinkpilot.drive.pilot import Rest
from blinkpilot.events import Reported
from blinkpilot.samples import Samples
from blinkpilot.stream import StreamInfo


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


class Entry(msgspec.Struct, frozen=True, array_like=True, tag=True):
    pass


class Began(Entry, frozen=True):
    """The first entry of a flight record."""

    started: str  # the wall clock, for people; a Pi's may be wrong
    config: Config
    bundles: tuple[Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{16}$")], ...]  # digests, as in Bundles.all()
    checkpoint: Checkpoint
    exact: bool  # the live session went on from this checkpoint too


class Opened(Entry, frozen=True):
    info: StreamInfo


class Pushed(Entry, frozen=True):
    samples: Samples
    late: bool


class Stopped(Entry, frozen=True):
    reason: str
    advice: str


class Imposed(Entry, frozen=True):
    conditions: Conditions


class Noted(Entry, frozen=True):
    """An event that the session did not decide, such as a link's end or a cue."""

    event: Reported


class Decided(Entry, frozen=True):
    """What the live session made of the entry before, for a replay to be compared with."""

    events: list[Reported]


AnyEntry = Began | Opened | Pushed | Stopped | Imposed | Noted | Decided
