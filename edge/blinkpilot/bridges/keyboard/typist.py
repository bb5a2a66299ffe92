"""From the daemon's Key events to presses: never a stale one, and each followed by its release."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from blinkpilot.bridges.following import Heard
from blinkpilot.bridges.keyboard.hid import RELEASED, pressed
from blinkpilot.control.protocol import Status
from blinkpilot.events import Key, State
from blinkpilot.settings.keyboard import Press

STALE_S = 1.0  # later than this, the tablet's scan has moved on and the key would choose something else


class Outlet(Protocol):
    async def listening(self) -> bool:
        """Whether a report sent now would arrive now, and not lie in a queue."""

    def send(self, report: bytes) -> None: ...


class Typist:
    def __init__(self, outlets: Sequence[Outlet], keys: Callable[[], Mapping[str, Press]]) -> None:
        self._outlets, self._keys = outlets, keys
        self._taps: list[asyncio.Task[None]] = []
        self._stands_for: dict[str | None, str] = {}

    async def hear(self, heard: Heard) -> None:
        if isinstance(heard.message, Status):
            drive = heard.message.drive
            self._stands_for = {drive.get("double"): "blink2", drive.get("triple"): "blink3"}
        match heard.message:
            case Key(gesture=gesture) if press := self._press_for(gesture):
                await self.let_go()
                self._taps = [asyncio.create_task(_tap(outlet, press, heard)) for outlet in self._outlets]
            case State(state=state) | Status(state=state) if state != "keyboard":
                await self.let_go()
            case None:
                await self.let_go()

    async def let_go(self) -> None:
        taps, self._taps = self._taps, []
        for tap in taps:
            tap.cancel()
        if taps:
            await asyncio.wait(taps)

    def _press_for(self, gesture: str) -> Press | None:
        """A taught gesture with no key of its own has that of the blinks for which it stands in."""
        keys = self._keys()
        return keys.get(gesture) or keys.get(self._stands_for.get(gesture, gesture))


async def _tap(outlet: Outlet, press: Press, heard: Heard) -> None:
    if await outlet.listening() and heard.age_s < STALE_S:
        try:
            outlet.send(pressed(press.usage))
            await asyncio.sleep(press.hold_s)
        finally:
            outlet.send(RELEASED)
