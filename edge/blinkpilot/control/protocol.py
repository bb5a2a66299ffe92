"""What is said on the control socket: one JSON object a line. No request can arm or drive."""

from typing import Any, Literal

import msgspec

from blinkpilot.events import Event, Fault, Notice, Prompt, Reported
from blinkpilot.samples import Samples as Samples

SOCKET_NAME = "control.sock"
STATUS_EVERY_S = 0.25
RELOAD_S = 60.0  # how long a client waits for the answer to a reload
HOLD_S = 5.0  # a hold lasts this long unless it is renewed


class Request(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Each gets one Reply. `watch` also brings Status and events from then on, and `samples` brings Samples too.

    Under `hold` no blink has any effect. `attend` keeps it locked for as long, but the wearer can call for help.
    """

    do: Literal["status", "watch", "samples", "stop", "hold", "attend", "release", "cue", "reload", "park", "read_park"]
    label: str = ""  # of a cue, or of whoever attends and releases
    id: int = 0  # returned in the reply. What needs the disk is answered late, so that it keeps no stop waiting.


class Status(msgspec.Struct, frozen=True, kw_only=True, tag_field="event", tag="status"):
    t: float
    state: str
    offer: str | None
    ready: bool
    held: bool
    connected: bool
    source: str
    rate_hz: float | None
    channels: tuple[str, ...]
    headset: str | None
    contact: tuple[float, ...] | None
    battery_percent: float | None
    readings: dict[str, float]
    wheels: tuple[float, float]
    switches: tuple[str, ...]  # those that are on
    fault: Fault | None  # the latest, which is over if `ready`
    model: str | None  # None is the starter
    sensitivity: float
    scan_s: float
    dry_run: bool
    counts: dict[str, int]
    parked: bool = False
    stop_switch: bool = False  # it is open
    prompt: Prompt | None = None  # the one that the wearer may answer now
    notices: tuple[Notice, ...] = ()  # the latest on each topic since the headset connected
    trouble: Fault | None = None  # what keeps it locked until it is mended from the console
    restarted: Literal["crash", "power"] | None = None  # how the run before ended, if not in order
    drive: dict[str, Any] = {}  # the [drive] table in use
    speech: bool = False
    gestures: tuple[str, ...] = ()  # the bundles of taught ones
    attended: bool = False
    failure: Fault | None = None  # of an output, for as long as it lasts


class Reply(msgspec.Struct, frozen=True, tag_field="event", tag="reply"):
    """Sent once the control loop has acted."""

    id: int = 0
    error: str | None = None
    status: Status | None = None


Message = Status | Reply | Samples | Event
_DECODER = msgspec.json.Decoder(Status | Reply | Samples | Reported)


def encode(message: Request | Message) -> bytes:
    return msgspec.json.encode(message) + b"\n"


def decode(line: bytes) -> Message:
    """One line from the daemon."""
    return _DECODER.decode(line)
