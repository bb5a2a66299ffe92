"""Finding the headsets in reach, each with the address to give as a source."""

import itertools
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bleak import BleakScanner
from serial.tools import list_ports

from blinkpilot.errors import load_module
from blinkpilot.headsets.connection import LinkError, Signs
from blinkpilot.headsets.settings import KINDS, SourceSettings
from blinkpilot.headsets.transports.ble import CALL_TIMEOUT_S, Radio


@dataclass(frozen=True)
class Found:
    address: str  # KIND:WHERE
    description: str  # printable, though a device chooses its own name
    paired: bool | None = None  # only Bluetooth Classic needs pairing


@dataclass(frozen=True)
class Reach:
    found: list[Found]
    problems: list[LinkError]  # why some could not be looked for


def headsets_in_reach(settings: SourceSettings, seconds: float = 4.0) -> Reach:
    """Dongles, BLE headsets that advertise or are connected, and the Bluetooth Classic ones that BlueZ knows of.

    It connects to nothing, so it can run beside the daemon.
    """
    modules = {name: load_module(kind.module) for name, kind in KINDS.items() if kind.module}
    signs = {name: module.SIGNS for name, module in modules.items() if hasattr(module, "SIGNS")}
    reach, radio = Reach(list(_dongles(signs)), []), Radio(settings.adapter)
    with radio.runner:
        try:
            doing = "scan for Bluetooth headsets"
            reach.found.extend(radio.call(_low_energy(radio, signs, seconds), "find", doing, seconds + CALL_TIMEOUT_S))
            reach.found.extend(_classic(radio.call(_known_to_bluez(), "find", doing), signs, settings))
        except LinkError as error:
            reach.problems.append(error)
    return reach


def _dongles(signs: dict[str, Signs]) -> Iterator[Found]:
    """By the name that survives replugging, where there is one."""
    lasting = {str(link.resolve()): str(link) for link in Path("/dev/serial/by-id").glob("*")}
    for port in sorted(list_ports.comports()):
        for kind, sign in signs.items():
            if (port.vid, port.pid) in sign.usb_ids:
                yield Found(f"{kind}:{lasting.get(port.device, port.device)}{sign.suffix}", sign.description)


async def _low_energy(radio: Radio, signs: dict[str, Signs], seconds: float) -> list[Found]:
    signs = {kind: sign for kind, sign in signs.items() if sign.ble_service}
    held = [
        _found(kind, device.address, device.name or sign.description, "connected to this machine")
        for kind, sign in signs.items()
        for device in await radio.connected([sign.ble_service])
    ]
    advertising = [
        _found(kind, device.address, device.name or sign.description, f"{advert.rssi} dBm")
        for device, advert in (await BleakScanner.discover(seconds, return_adv=True, bluez=radio.bluez)).values()
        for kind, sign in signs.items()
        if sign.ble_service in advert.service_uuids or (device.name or "").startswith(sign.ble_names)
    ]
    return list({found.address: found for found in advertising + held}.values())


def _classic(devices: list[dict[str, Any]], signs: dict[str, Signs], settings: SourceSettings) -> Iterator[Found]:
    """Only a Classic device has a class. A home-made one can have any name, so the configured address counts too."""
    for device, (kind, sign) in itertools.product(devices, signs.items()):
        name, paired = device.get("Name", sign.description), device["Paired"]
        named = "Class" in device and device.get("Name", "").startswith(sign.classic_names)
        if named or (sign.classic_names and (kind, device["Address"]) == (settings.kind, settings.where.upper())):
            yield _found(kind, device["Address"], name, "paired; may be off" if paired else "not paired", paired)


def _found(kind: str, address: str, name: str, note: str, paired: bool | None = None) -> Found:
    return Found(f"{kind}:{address}", f"{''.join(filter(str.isprintable, name))} ({note})", paired)


async def _known_to_bluez() -> list[dict[str, Any]]:
    """The properties of each device. bleak does not deal in Bluetooth Classic."""
    if sys.platform != "linux":
        return []
    from dbus_fast import BusType, Message, MessageType, unpack_variants
    from dbus_fast.aio import MessageBus

    bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
    try:
        reply = await bus.call(Message("org.bluez", "/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"))
    finally:
        bus.disconnect()
    objects = unpack_variants(reply.body[0]) if reply.message_type is MessageType.METHOD_RETURN else {}
    return [interfaces["org.bluez.Device1"] for interfaces in objects.values() if "org.bluez.Device1" in interfaces]
