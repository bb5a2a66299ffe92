"""Finding the headsets in reach, and pairing with one that needs it."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from dbus_fast import Variant

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.systembus import Remote, ServiceError
from blinkpilot.systembus.bluez import DEVICE, devices_of, powered_adapter, register_agent

SEARCH_S = 11.0  # BlueZ listens for Low Energy for 5.12 s, and then for Classic as long
_APPEAR_S, _PAIR_S, _LOOK_EVERY_S = 25.0, 60.0, 0.2
_PAIRING_MODE = "Switch it off and on, or hold its switch up until the light flashes twice, then try again."
# The network must never choose a simulated, recorded or streamed wearer, whose blinks would drive the real chair.
_WORN = ("thinkgear", "mindwave-ble", "mindwave-usb", "cyton", "ganglion", "muse")


@dataclass(frozen=True)
class Headset:
    address: str  # as a source: KIND:WHERE
    name: str
    paired: bool | None  # None where no pairing is needed
    needs_id: bool  # a white MindWave is told from its neighbours by four characters in its battery case

    def source(self, headset_id: str) -> str:
        return self.address.removesuffix("ID") + headset_id.upper() if self.needs_id else self.address


@dataclass(frozen=True)
class Search:
    found: list[Headset]
    problem: str | None = None  # why Bluetooth could not be searched; dongles are found without it


async def search(settings: SourceSettings, seconds: float = SEARCH_S) -> Search:
    scan, problem = await asyncio.to_thread(load_module, "blinkpilot.headsets.scan"), None
    async with contextlib.AsyncExitStack() as stack:
        try:
            adapter = await stack.enter_async_context(powered_adapter(settings.adapter))
            await stack.enter_async_context(_discovering_classic(adapter))
        except BlinkpilotError as error:
            problem, seconds = str(error), 0.0
        reach = await asyncio.to_thread(scan.headsets_in_reach, settings, seconds)
    if reach.problems and not problem:
        problem = "Bluetooth could not be searched. Try again, or switch the device off and on."
    # The scan for Low Energy overhears our Classic one. Those found by Classic come last, and so stand.
    worn = (found for found in reach.found if found.address.partition(":")[0] in _WORN)
    by_place = {found.address.partition(":")[2]: _headset(found) for found in worn}
    return Search(sorted(by_place.values(), key=lambda headset: headset.name), problem)


async def pair(headset: Headset, adapter_name: str | None) -> None:
    """A headset that is paired and yet offers itself for pairing has forgotten its key, so it is paired afresh."""
    if headset.paired is None:
        return
    address = headset.address.partition(":")[2]
    async with powered_adapter(adapter_name) as adapter:
        async with _discovering_classic(adapter):
            path, device = await _appearing(adapter, address)
            if device.get("Paired"):
                if device["Connected"] or "RSSI" not in device:
                    return
                await adapter.call("RemoveDevice", "o", path)
                path, device = await _appearing(adapter, address)
        if not device:
            raise BlinkpilotError(f"{headset.name} is no longer in reach. {_PAIRING_MODE}")
        await register_agent(adapter, path.__eq__)
        await adapter.set("Pairable", "b", True)  # or the key would last only as long as this link
        try:
            await adapter.at(path, DEVICE).call("Pair", timeout_s=_PAIR_S)
        except ServiceError as error:
            if error.code != "AlreadyExists":
                raise BlinkpilotError(f"{headset.name} did not pair. {_PAIRING_MODE}") from None
        await adapter.at(path, DEVICE).set("Trusted", "b", True)


def _headset(found: Any) -> Headset:
    name = found.description.rpartition(" (")[0] or found.description.partition(";")[0]
    return Headset(found.address, name, found.paired, found.address.endswith("@ID"))


@contextlib.asynccontextmanager
async def _discovering_classic(adapter: Remote) -> AsyncIterator[None]:
    await adapter.call("SetDiscoveryFilter", "a{sv}", {"Transport": Variant("s", "bredr")})
    await adapter.call("StartDiscovery")
    try:
        yield
    finally:
        with contextlib.suppress(ServiceError):
            await adapter.call("StopDiscovery")


async def _appearing(adapter: Remote, address: str) -> tuple[str, dict[str, Any]]:
    """Waits to hear from it, as BlueZ forgets an unpaired device within a minute. Returns what is then known."""
    path = ""
    device: dict[str, Any] = {}
    for _ in range(round(_APPEAR_S / _LOOK_EVERY_S)):
        known = (await devices_of(adapter)).items()
        path, device = next((entry for entry in known if entry[1]["Address"] == address), ("", {}))
        if "RSSI" in device or device.get("Connected"):
            break
        await asyncio.sleep(_LOOK_EVERY_S)
    return path, device
