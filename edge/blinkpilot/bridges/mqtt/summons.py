"""Calls for help and guards' alarms. Unlike a gesture, each is delivered however late, and says how late it is."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from math import ceil, inf
from pathlib import Path

import msgspec

from blinkpilot.bridges.mqtt.connection import Connection
from blinkpilot.history import clock, log

SHOWN_S = 600  # from its delivery: long enough for a Home Assistant that is restarting to see it
_OFF = msgspec.json.encode({"on": False})


@dataclass
class _Raised:
    reason: str
    made_s: float  # all since the computer was switched on
    heard_s: float
    delivered_s: float = inf


class Summons:
    """The latest of one kind, as a retained message."""

    def __init__(self, topic: str) -> None:
        self._topic = topic
        self._latest: _Raised | None = None
        self._told: tuple[Connection, _Raised | None] | None = None

    def hear(self, reason: str, age_s: float) -> None:
        self._latest = _Raised(reason, clock.up_s() - age_s, clock.up_s())

    def recall(self, entry: log.Entry) -> None:
        """Takes one from the history, unless it is known already."""
        if not self._latest or entry.up_s > self._latest.heard_s:
            self._latest = _Raised(entry.detail, entry.up_s, entry.up_s)

    async def tell(self, broker: Connection) -> None:
        """Brings the broker up to date."""
        latest = self._latest
        left_s = min(SHOWN_S, latest.delivered_s + SHOWN_S - clock.up_s()) if latest else 0
        raised = latest if left_s > 0 else None
        if self._told == (broker, raised):
            return
        if not raised or raised.delivered_s == inf:  # off first, or a second call would change nothing in the home
            await broker.keep(self._topic, _OFF)
        if raised:
            await broker.keep(self._topic, _payload(raised), ceil(left_s))
            raised.delivered_s = min(raised.delivered_s, clock.up_s())
        self._told = broker, raised


def recent_entries(folder: Path, kinds: Collection[str]) -> list[log.Entry]:
    """What the daemon has written down in the last SHOWN_S, whether or not this process was listening."""
    boot, since_s = clock.boot(), clock.up_s() - SHOWN_S
    return [entry for entry in log.read(folder) if entry.kind in kinds and entry.boot == boot and entry.up_s > since_s]


def _payload(raised: _Raised) -> bytes:
    age_s = clock.up_s() - raised.made_s
    at = datetime.fromtimestamp(time.time() - age_s, UTC).isoformat(timespec="seconds")
    return msgspec.json.encode({"on": True, "at": at, "age_s": round(age_s), "reason": raised.reason})
