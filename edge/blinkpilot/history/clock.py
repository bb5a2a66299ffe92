"""Dating what happened on a computer that does not know the time.

A Pi has no clock that runs while it is off, but it does know how long it has been on. So once it has been told the
time, everything since it was switched on can be dated, however wrong its clock was then.
"""

import os
import time
import uuid
from functools import cache
from pathlib import Path

_SINCE_BOOT = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_SYNCHRONISED = Path("/run/systemd/timesync/synchronized")
_JUMP_S = 2.0


@cache
def boot() -> str:
    """Differs each time that the computer is switched on."""
    try:
        return _BOOT_ID.read_text()[:8]
    except OSError:
        return uuid.uuid4().hex[:8]


def up_s() -> float:
    return time.clock_gettime(_SINCE_BOOT)


class ClockWatch:
    def __init__(self) -> None:
        self._offset_s, self._synchronised = time.time() - up_s(), False

    def was_set(self) -> bool:
        """True once for each time that the network or a phone sets the clock."""
        before = self._offset_s, self._synchronised
        self._offset_s, self._synchronised = time.time() - up_s(), os.access(_SYNCHRONISED, os.F_OK)
        return abs(self._offset_s - before[0]) > _JUMP_S or self._synchronised > before[1]
