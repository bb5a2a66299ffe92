"""The Wi-Fi radio, as NetworkManager offers it on D-Bus. The numbers are those of its nm-dbus-types page."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, Literal

from dbus_fast import Variant

from blinkpilot.console.system.profiles import WIRELESS, Profile, name_of
from blinkpilot.errors import BlinkpilotError
from blinkpilot.systembus import Remote, ServiceError, reaching

_NM = "org.freedesktop.NetworkManager"
_ROOT = "/org/freedesktop/NetworkManager"
_DEVICE, _WIRELESS, _POINT = f"{_NM}.Device", f"{_NM}.Device.Wireless", f"{_NM}.AccessPoint"
_ACTIVE, _PROFILE = f"{_NM}.Connection.Active", f"{_NM}.Settings.Connection"
_WIFI_TYPE, _HAS_5_GHZ, _TO_DISK = 2, 0x400, 0x1
_DISCONNECTED, _ACTIVATED = 30, 100  # a device's states; those between are steps of joining
_ACTIVATING, _ACTIVE_NOW = 1, 2  # a connection's
_PRIVACY, _PSK, _SAE = 0x1, 0x100, 0x400
_ACTIVATE_S, _SCAN_S, _LOOK_EVERY_S = 75.0, 10.0, 0.25

Mode = Literal["off", "searching", "joining", "home", "hotspot"]


@dataclass(frozen=True)
class Link:
    mode: Mode
    name: str | None = None
    address: str | None = None


@dataclass(frozen=True)
class Network:
    ssid: bytes
    security: str  # open, wpa-psk, sae or unsupported
    strength_percent: int


class Radio:
    def __init__(self, manager: Remote, path: str) -> None:
        self._manager = manager
        self._device, self._wireless = manager.at(path, _DEVICE), manager.at(path, _WIRELESS)

    async def link(self) -> Link:
        device = await self._device.properties()
        if device["State"] != _ACTIVATED:
            joining = _DISCONNECTED < device["State"] < _ACTIVATED
            return Link("off" if device["State"] < _DISCONNECTED else "joining" if joining else "searching")
        active = await self._vanishing(device["ActiveConnection"], _ACTIVE)
        settings = await self._settings(active["Connection"]) if active else {}
        if not settings:
            return Link("searching")
        addresses = (await self._vanishing(device["Ip4Config"], f"{_NM}.IP4Config")).get("AddressData")
        mode: Mode = "hotspot" if settings.get("mode") == "ap" else "home"
        return Link(mode, name_of(settings["ssid"]), addresses[0]["address"] if addresses else None)

    async def bands(self) -> list[str]:
        """5 GHz first, which keeps clear of the headset."""
        return ["a", "bg"] if (await self._wireless.properties())["WirelessCapabilities"] & _HAS_5_GHZ else ["bg"]

    async def scan(self) -> None:
        """NetworkManager refuses while it is busy, and what it saw last then has to do."""
        before = (await self._wireless.properties())["LastScan"]
        with contextlib.suppress(ServiceError, TimeoutError):
            await self._wireless.call("RequestScan", "a{sv}", {})
            async with asyncio.timeout(_SCAN_S):
                while (await self._wireless.properties())["LastScan"] == before:
                    await asyncio.sleep(_LOOK_EVERY_S)

    async def in_reach(self) -> list[Network]:
        """Each name once, the strongest first."""
        points = [await self._vanishing(path, _POINT) for path in (await self._wireless.properties())["AccessPoints"]]
        networks: dict[bytes, Network] = {}
        for point in sorted(filter(None, points), key=lambda point: -point["Strength"]):
            if any(ssid := bytes(point["Ssid"])):
                networks.setdefault(ssid, Network(ssid, _security(point), point["Strength"]))
        return list(networks.values())

    async def known(self) -> dict[str, bytes]:
        """The name of each network that it would join, by its profile."""
        (paths,) = await self._manager.at(f"{_ROOT}/Settings", f"{_NM}.Settings").call("ListConnections")
        profiles = {path: await self._settings(path) for path in paths}
        return {path: bytes(wifi["ssid"]) for path, wifi in profiles.items() if wifi and wifi.get("mode") != "ap"}

    async def try_profile(self, profile: Profile) -> str | None:
        """Gives its path if it came up. Unless it is then kept, NetworkManager deletes it when it goes down."""
        arguments = (profile, self._device.path, "/", {"persist": Variant("s", "volatile")})
        path, active, _ = await self._manager.call("AddAndActivateConnection2", "a{sa{sv}}ooa{sv}", *arguments)
        return path if await self._comes_up(active) else None

    async def use(self, path: str) -> bool:
        (active,) = await self._manager.call("ActivateConnection", "ooo", path, self._device.path, "/")
        return await self._comes_up(active)

    async def keep(self, path: str) -> None:
        await self._manager.at(path, _PROFILE).call("Update2", "a{sa{sv}}ua{sv}", {}, _TO_DISK, {})

    async def forget(self, path: str) -> None:
        await self._manager.at(path, _PROFILE).call("Delete")

    async def leave(self) -> None:
        """Not Device.Disconnect, after which NetworkManager would join nothing by itself."""
        if (active := (await self._device.properties())["ActiveConnection"]) != "/":
            await self._manager.call("DeactivateConnection", "o", active)

    async def _comes_up(self, active: str) -> bool:
        for _ in range(round(_ACTIVATE_S / _LOOK_EVERY_S)):
            if (state := (await self._vanishing(active, _ACTIVE)).get("State")) not in (0, _ACTIVATING):
                return bool(state == _ACTIVE_NOW)
            await asyncio.sleep(_LOOK_EVERY_S)
        await self.leave()
        return False

    async def _settings(self, path: str) -> dict[str, Any]:
        try:
            return (await self._manager.at(path, _PROFILE).call("GetSettings"))[0].get(WIRELESS, {})
        except ServiceError:  # just deleted, or another user's
            return {}

    async def _vanishing(self, path: str, interface: str) -> dict[str, Any]:
        """The properties of an object that may be gone by now."""
        try:
            return await self._manager.at(path, interface).properties()
        except ServiceError:
            return {}


@contextlib.asynccontextmanager
async def wifi_radio() -> AsyncIterator[Radio]:
    """The first that NetworkManager manages."""
    async with reaching("The network service", _NM, _ROOT, _NM) as manager:
        for path in (await manager.call("GetDevices"))[0]:
            device = await manager.at(path, _DEVICE).properties()
            if device["DeviceType"] == _WIFI_TYPE and device["Managed"]:
                yield Radio(manager, path)
                return
        raise BlinkpilotError("This device has no Wi-Fi.")


def _security(point: dict[str, Any]) -> str:
    flags = point["WpaFlags"] | point["RsnFlags"]
    if flags & (_PSK | _SAE):
        return "wpa-psk" if flags & _PSK else "sae"
    return "unsupported" if point["Flags"] & _PRIVACY else "open"
