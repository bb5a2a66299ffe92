"""The keyboard on Bluetooth LE. It stays off the air until a tablet is paired or being paired."""

import asyncio
import contextlib
import time
from dataclasses import replace
from typing import Any, NoReturn

from blinkpilot.bridges.keyboard.gatt import ADVERTISEMENT, APPLICATION, ROOT, Gatt
from blinkpilot.control.keyboard import Tablet
from blinkpilot.errors import BlinkpilotError
from blinkpilot.settings.keyboard import KeyboardSettings
from blinkpilot.systembus import Remote, ServiceError, answer_calls
from blinkpilot.systembus.bluez import DEVICE, devices_of, powered_adapter, register_agent

PAIRING_S = 120.0
_LOOK_EVERY_S, _RETRY_S = 1.0, 2.0
_BUS = "org.freedesktop.DBus"
# BlueZ keeps a device's alias with its key and deletes both together, so this tells tablets from headsets for good.
_MARK = "Blinkpilot tablet"


class BluetoothKeyboard:
    def __init__(self, settings: KeyboardSettings) -> None:
        self._settings, self._gatt = settings, Gatt(settings.name, self._admit)
        self._adapter: Remote | None = None  # while on the air
        self._tablets: dict[str, dict[str, Any]] = {}
        self._newcomers: set[str] = set()
        self._pairing_ends_s = 0.0
        self._asked = asyncio.Event()
        self.problem: str | None = None

    @property
    def pairing_s(self) -> float:
        return max(0.0, self._pairing_ends_s - time.monotonic())

    @property
    def tablets(self) -> list[Tablet]:
        return [Tablet(it["Address"], it.get("Name", "Tablet"), it["Connected"]) for it in self._tablets.values()]

    def start_pairing(self) -> None:
        self._pairing_ends_s = time.monotonic() + PAIRING_S
        self._asked.set()

    async def forget(self, address: str) -> None:
        async with powered_adapter(self._settings.adapter) as adapter:
            for path, tablet in (await _tablets_of(adapter)).items():
                if tablet["Address"] == address:
                    await adapter.call("RemoveDevice", "o", path)
            self._tablets = await _tablets_of(adapter)

    async def listening(self) -> bool:
        """BlueZ answers, so a report will not lie in its queue."""
        with contextlib.suppress(ServiceError):
            return self._adapter is not None and bool((await self._adapter.properties())["Powered"])
        return False

    def send(self, report: bytes) -> None:
        notification = self._gatt.notification(report)
        if self._adapter and self._adapter.bus.connected:
            self._adapter.bus.send(notification)

    async def release(self) -> None:
        """With no report: the service that sent the key went with its process. A host lets go when the link drops."""
        async with powered_adapter(self._settings.adapter) as adapter:
            await _disconnect_tablets(adapter)

    async def run(self) -> NoReturn:
        while True:
            try:
                async with powered_adapter(self._settings.adapter) as adapter:
                    await self._serve(adapter)
            except BlinkpilotError as error:
                self.problem = str(error)
                await asyncio.sleep(_RETRY_S)

    async def _serve(self, adapter: Remote) -> None:
        """Until it is not wanted. Calls go to this very bluetoothd, so that its restart is an error here."""
        (owner,) = await replace(adapter, service=_BUS).at("/", _BUS).call("GetNameOwner", "s", adapter.service)
        adapter = replace(adapter, service=owner)
        self._tablets, self.problem = await _tablets_of(adapter), None
        if not (self._tablets or self.pairing_s):
            self._asked.clear()
            await self._asked.wait()
            return
        await _disconnect_tablets(adapter)
        await self._go_on_air(adapter)
        self._adapter = adapter
        try:
            while self._tablets or self.pairing_s or self._newcomers:
                await asyncio.sleep(_LOOK_EVERY_S)
                await self._look(adapter)
        finally:
            self._adapter = None

    async def _go_on_air(self, adapter: Remote) -> None:
        answer_calls(adapter.bus, ROOT, self._gatt.answer)
        await register_agent(adapter, self._welcome, default=True)
        await adapter.set("Pairable", "b", True)
        await adapter.at(adapter.path, "org.bluez.GattManager1").call("RegisterApplication", "oa{sv}", APPLICATION, {})
        advertiser = adapter.at(adapter.path, "org.bluez.LEAdvertisingManager1")
        await advertiser.call("RegisterAdvertisement", "oa{sv}", ADVERTISEMENT, {})

    async def _look(self, adapter: Remote) -> None:
        if not await self.listening():
            raise BlinkpilotError("Bluetooth has stopped. It is being started again.")
        devices = await devices_of(adapter)
        for path in list(self._newcomers):
            if devices.get(path, {}).get("Paired"):
                await adapter.at(path, DEVICE).set("Alias", "s", _MARK)
                devices[path]["Alias"], self._pairing_ends_s = _MARK, 0.0
        self._tablets = _marked(devices)
        if not self.pairing_s:
            self._newcomers.clear()

    def _welcome(self, path: str) -> bool:
        if self.pairing_s and path not in self._tablets:
            self._newcomers.add(path)
        return bool(self.pairing_s)

    def _admit(self, path: str) -> bool:
        return path in self._tablets or path in self._newcomers or self._welcome(path)


def _marked(devices: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    return {path: device for path, device in devices.items() if device.get("Alias") == _MARK}


async def _tablets_of(adapter: Remote) -> dict[str, dict[str, Any]]:
    return _marked(await devices_of(adapter))


async def _disconnect_tablets(adapter: Remote) -> None:
    for path, tablet in (await _tablets_of(adapter)).items():
        if tablet["Connected"]:
            with contextlib.suppress(ServiceError):  # it has just left
                await adapter.at(path, DEVICE).call("Disconnect")
