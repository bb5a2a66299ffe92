"""Keeping the console in reach of a phone: on a known network where there is one, and otherwise on its own."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from math import inf
from typing import Any, NoReturn

from blinkpilot.console.activity import Busy
from blinkpilot.console.context import Context
from blinkpilot.console.system.card import NAME_PREFIX, Hotspot
from blinkpilot.console.system.profiles import home_profile, hotspot_profile, name_of
from blinkpilot.console.system.radio import Link, Network, Radio, wifi_radio
from blinkpilot.console.system.stillness import at_rest, is_moving
from blinkpilot.errors import BlinkpilotError

LOOK_EVERY_S = 3.0
PATIENCE_S = {"searching": 20.0, "joining": 90.0}  # with no network, before the hotspot starts
TRIAL_S = 300.0  # for a phone to reach the console through a network that was just joined
LOOK_FOR_HOME_S = 600.0  # of a hotspot that nobody uses
ANSWER_S = 1.0  # for the answer to reach the phone before its network goes

_log = logging.getLogger(__name__)


@dataclass
class _Trial:
    """A network is stored only once a phone has come through it: many a guest network keeps its users apart."""

    path: str
    ssid: bytes
    link: Link
    ends_s: float
    passed: bool = False


class Wifi:
    def __init__(self, context: Context, hotspot: Hotspot) -> None:
        self._context, self._hotspot = context, hotspot
        self._in_reach: list[Network] = []  # as last seen: a hotspot cannot scan
        self._trial: _Trial | None = None
        self._problem: str | None = None
        self._change: asyncio.Task[None] | None = None
        self._using_radio = asyncio.Lock()
        self._linked_s = self._hotspot_s = time.monotonic()  # when it last had a network, and began its own

    async def describe(self) -> dict[str, Any]:
        async with wifi_radio() as radio:
            link, known = await radio.link(), await radio.known()
            await self._note_reach(radio, link)
        stored = {name_of(ssid) for path, ssid in known.items() if not (self._trial and path == self._trial.path)}
        return {
            "link": link,
            "own_name": self._hotspot.name,
            "changing": self._change is not None and not self._change.done(),
            "on_trial": self._trial is not None,
            "problem": self._problem,
            "known": sorted(stored),
            "in_reach": [{"name": name_of(seen.ssid), "security": seen.security} for seen in self._in_reach],
        }

    async def search(self) -> None:
        async with wifi_radio() as radio:
            if (await radio.link()).mode != "hotspot":
                await at_rest(self._context, radio.scan)

    async def join(self, name: str, password: str) -> None:
        """Returns once it has begun. A known network needs no password."""
        seen = self._seen(name)
        ssid = seen.ssid if seen else name.encode()
        async with wifi_radio() as radio:
            known = [path for path, other in (await radio.known()).items() if other == ssid and not password]
        profile = None if known else home_profile(ssid, password, seen.security if seen else None)

        async def switch(radio: Radio) -> None:
            if profile is None:
                if await radio.use(known[0]):
                    return
            elif path := await radio.try_profile(profile):
                self._trial = _Trial(path, ssid, await radio.link(), time.monotonic() + TRIAL_S)
                return
            self._problem = f"It could not join {name_of(ssid)}. Check the password, and that the network is in reach."
            await self._start_hotspot(radio)

        await self._begin(switch)

    async def use_hotspot(self) -> None:
        await self._begin(self._start_hotspot)

    async def forget(self, name: str) -> None:
        async def delete(radio: Radio) -> None:
            for path, ssid in (await radio.known()).items():
                if name_of(ssid) == name:
                    await radio.forget(path)

        await self._begin(delete)

    def reached_at(self, address: str) -> None:
        """A paired phone has been answered at this address of ours."""
        if self._trial and self._trial.link.address == address:
            self._trial.passed = True

    async def watch(self) -> NoReturn:
        complaint = None
        try:
            while True:
                try:
                    async with self._using_radio, wifi_radio() as radio:
                        await self._look(radio)
                    complaint = None
                except BlinkpilotError as error:
                    if complaint != (complaint := str(error)):
                        _log.warning("Wi-Fi: %s", complaint)
                await asyncio.sleep(LOOK_EVERY_S)
        finally:
            if self._change:
                self._change.cancel()

    async def _begin(self, change: Callable[[Radio], Awaitable[None]]) -> None:
        """Returns when the chair has locked. The phone is about to lose us, so the rest goes on without it."""
        if self._change and not self._change.done():
            raise Busy("The Wi-Fi is being changed already. Wait a minute.")
        begun = asyncio.get_running_loop().create_future()

        async def work() -> None:
            self._problem = None
            begun.set_result(None)
            await asyncio.sleep(ANSWER_S)
            async with self._using_radio, wifi_radio() as radio:
                await change(radio)

        async def carry_out() -> None:
            try:
                await at_rest(self._context, work)
            except BlinkpilotError as error:
                if begun.done():
                    self._problem = str(error)
                else:
                    begun.set_exception(error)

        self._change = asyncio.create_task(carry_out())
        await asyncio.shield(begun)

    async def _look(self, radio: Radio) -> None:
        link, now_s = await radio.link(), time.monotonic()
        await self._note_reach(radio, link)
        if link.mode not in PATIENCE_S:
            self._linked_s = now_s
        if is_moving(self._context):
            return
        if self._trial:
            await self._judge(radio, self._trial, link)
        elif now_s - self._linked_s >= PATIENCE_S.get(link.mode, inf) or self._is_outdated(link):
            await self._start_hotspot(radio)
        elif (link.mode, link.name) == ("hotspot", self._hotspot.name) and self._is_unused() and await radio.known():
            await radio.leave()  # NetworkManager now joins a known network, or else the hotspot comes back

    async def _judge(self, radio: Radio, trial: _Trial, link: Link) -> None:
        if (link.mode, link.name) != ("home", trial.link.name):
            self._trial = None
        elif trial.passed:
            await radio.keep(trial.path)
            self._trial = None
            for path, ssid in (await radio.known()).items():
                if ssid == trial.ssid and path != trial.path:  # with the password from before
                    await radio.forget(path)
        elif time.monotonic() > trial.ends_s:
            self._trial = None
            self._problem = (
                f"It joined {link.name} as {link.address}, but no phone reached it there, so it left. "
                "Join again and scan the card's last code, or try another network."
            )
            await self._start_hotspot(radio)

    async def _start_hotspot(self, radio: Radio) -> None:
        try:
            for band in await radio.bands():
                if await radio.try_profile(hotspot_profile(self._hotspot, band)):
                    return
            raise BlinkpilotError("Its own Wi-Fi did not start. Ask whoever set it up to set the Wi-Fi country.")
        finally:
            self._linked_s = self._hotspot_s = time.monotonic()

    async def _note_reach(self, radio: Radio, link: Link) -> None:
        if link.mode != "hotspot":
            seen = [network for network in await radio.in_reach() if network.ssid != self._hotspot.name.encode()]
            self._in_reach = seen or self._in_reach

    def _seen(self, name: str) -> Network | None:
        """A phone's keyboard adds capitals and spaces of its own, and curls apostrophes."""

        def plain(text: str) -> str:
            return text.strip().casefold().replace("’", "'")

        alike = [network for network in self._in_reach if plain(name_of(network.ssid)) == plain(name)]
        return min(alike, key=lambda network: name_of(network.ssid) != name, default=None)

    def _is_outdated(self, link: Link) -> bool:
        """Started under an earlier token."""
        return link.mode == "hotspot" and link.name != self._hotspot.name and str(link.name).startswith(NAME_PREFIX)

    def _is_unused(self) -> bool:
        """Looking for home takes STOP out of reach for half a minute, so only with nothing armed and no page open."""
        status, used_s = self._context.chair.status, max(self._hotspot_s, self._context.watched_s)
        cannot_move = status is None or status.state in ("locked", "keyboard")
        return cannot_move and time.monotonic() - used_s > LOOK_FOR_HOME_S
