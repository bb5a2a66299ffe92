"""What the daemon announces once, kept for as long as a page should show it."""

import asyncio
import contextlib
import time
from math import inf
from pathlib import Path
from typing import Any

from blinkpilot.config import Config
from blinkpilot.control.protocol import Message, Status
from blinkpilot.events import Alarm, Answer, Call, Drive, Gesture, Prompt, Refused, Say
from blinkpilot.history import clock, log
from blinkpilot.recording.cues import instruction

_REMARK_SHOWN_S = 6.0  # of the stream
_OF_CALLS = ("call", "alarm", "answered", "restored")  # a backup's calls are not today's


class Bulletin:
    def __init__(self) -> None:
        self.remarks = Remarks()
        self._call: tuple[str | None, float] | None = None  # a guard's reason or None, and the monotonic time
        self._news = asyncio.Event()

    def hear(self, message: Message) -> None:
        self.remarks.hear(message)
        if isinstance(message, Call | Alarm):
            self._call = message.reason.replace("_", " ") if isinstance(message, Alarm) else None, time.monotonic()
        if isinstance(message, Status):  # the daemon sends one straight after any decision
            self._news.set()
            self._news = asyncio.Event()

    def recall(self, kept_path: Path) -> None:
        """Takes up a call that has had no answer since the device was switched on, from the history."""
        entries = (each for each in log.read(kept_path) if each.kind in _OF_CALLS and each.boot == clock.boot())
        latest = max(entries, key=lambda each: each.up_s, default=None)
        if latest and latest.kind in ("call", "alarm"):
            alarm = latest.detail.replace("_", " ") if latest.kind == "alarm" else None
            self._call = alarm, time.monotonic() - (clock.up_s() - latest.up_s)

    async def news(self, within_s: float) -> None:
        """Returns as soon as there may be something new to show, and at the latest after `within_s`."""
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._news.wait(), within_s)

    def call(self) -> dict[str, Any] | None:
        """The latest call for help or guard's alarm. It stands until a carer answers, whatever the daemon does."""
        return self._call and {"alarm": self._call[0], "age_s": round(time.monotonic() - self._call[1])}

    def answer_call(self) -> None:
        self._call = None


async def note(kept_path: Path, kind: str) -> None:
    """Adds to the history. A full disk must not get in the way of a call or its answer."""
    with contextlib.suppress(OSError, ValueError):
        await asyncio.to_thread(log.append, kept_path, [log.now(kind)])


class Tries:
    """One run of blinks can answer a prompt or stop a motion, and then be reported as a gesture or as refused."""

    def __init__(self) -> None:
        self._settled_t = -inf

    def is_settled(self, message: Message) -> bool:
        """Call for every message. True for a report of blinks that have already had their effect."""
        if isinstance(message, Answer) or (isinstance(message, Drive) and message.command == "stop"):
            self._settled_t = message.t
        return isinstance(message, Gesture | Refused) and message.began_t <= self._settled_t <= message.t


class Remarks:
    """For a few seconds each: why the wearer's last try was not taken, why it stopped, or the phrase they chose."""

    def __init__(self) -> None:
        self._tries = Tries()
        self._latest: Refused | Drive | Say | None = None

    def hear(self, message: Message) -> None:
        settled = self._tries.is_settled(message)
        if isinstance(message, Drive | Say) or (isinstance(message, Refused) and not settled):
            self._latest = message
        elif isinstance(self._latest, Refused) and isinstance(message, Gesture) and message.name != "blink1":
            self._latest = None

    def view(self, t: float) -> dict[str, Any]:
        if self._latest and abs(t - self._latest.t) > _REMARK_SHOWN_S:  # a restart sets the clock back
            self._latest = None
        latest = self._latest
        return {
            "refused": {"reason": latest.reason, "advice": latest.advice} if isinstance(latest, Refused) else None,
            "stopped": latest.reason if isinstance(latest, Drive) else None,
            "said": latest.text if isinstance(latest, Say) else None,
        }


def prompt_view(prompt: Prompt | None) -> dict[str, Any]:
    return {
        "prompt": prompt and instruction(prompt.gesture),
        "gesture_wanted": prompt and prompt.gesture,
        "purpose": prompt and prompt.purpose,
        "chosen": prompt and prompt.item,
    }


def menu_view(config: Config) -> dict[str, Any]:
    """What the wearer's screen needs to know of the settings."""
    drive = config.drive
    stand_ins = {"blink2": drive.double, "blink3": drive.triple}
    return {
        "first": instruction(stand_ins[drive.arm[0]] or drive.arm[0]),
        "go": instruction(stand_ins[drive.go] or drive.go),
        "menu": drive.items,
        "calls": drive.call,
        "drives": bool(config.outputs.motors.directions()),
    }
