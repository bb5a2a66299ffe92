"""The time and the time zone, through systemd-timedated. A Pi forgets the time when it is off."""

import asyncio
import contextlib
import time
from pathlib import Path
from typing import Any

from blinkpilot.storage import replacing
from blinkpilot.systembus import Remote, ServiceError, reaching

_SERVICE = "org.freedesktop.timedate1"
_PAUSED_NAME = ".network-time-paused"
_CLOSE_ENOUGH_S, _TRIES, _RETRY_S = 2.0, 40, 0.25
_SLOW_CALL_S = 90.0  # SetNTP waits for systemd to reload all its units


def _timedated() -> contextlib.AbstractAsyncContextManager[Remote]:
    return reaching("The clock service", _SERVICE, "/org/freedesktop/timedate1", _SERVICE)


async def read_clock() -> dict[str, Any]:
    async with _timedated() as clock:
        known = await clock.properties()
    return {"unix_s": time.time(), "zone": known["Timezone"], "from_network": known["NTPSynchronized"]}


async def set_clock(data_path: Path, ahead_s: float, zone: str | None) -> None:
    """Moves it on by `ahead_s`, unless it has the network's time, which is better than a phone's word."""
    async with _timedated() as clock:
        known = await clock.properties()
        if abs(ahead_s) > _CLOSE_ENOUGH_S and not known["NTPSynchronized"]:
            try:
                if known["NTP"]:  # timedated sets no time while that is on, even with no network
                    with replacing(data_path / _PAUSED_NAME):
                        pass
                    await _insist(clock, "SetNTP", "bb", False, False)
                await _insist(clock, "SetTime", "xbb", round(ahead_s * 1e6), True, False)
            finally:
                await resume_network_time(data_path)
        if zone and zone != known["Timezone"]:
            try:
                await clock.call("SetTimezone", "sb", zone, False)
            except ServiceError as error:
                if error.code != "InvalidArgs":  # a zone that this system does not know leaves the old one
                    raise
            time.tzset()


async def resume_network_time(data_path: Path) -> None:
    """Also at start-up, in case the power went while it was paused."""
    if (note := data_path / _PAUSED_NAME).exists():
        async with _timedated() as clock:
            await _insist(clock, "SetNTP", "bb", True, False)
        note.unlink(missing_ok=True)


async def _insist(clock: Remote, member: str, signature: str, *body: Any) -> None:
    """SetNTP returns before its service has stopped, and until then timedated refuses."""
    for tries_left in reversed(range(_TRIES)):
        try:
            await clock.call(member, signature, *body, timeout_s=_SLOW_CALL_S)
            return
        except ServiceError as error:
            if error.code != "AutomaticTimeSyncEnabled" or not tries_left:
                raise
        await asyncio.sleep(_RETRY_S)
