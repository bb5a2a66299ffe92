"""HID over GATT, as the D-Bus objects that BlueZ reads. See its gatt-api and advertising-api documents."""

import struct
from collections.abc import Callable
from typing import Any

from dbus_fast import Message, Variant, unpack_variants

from blinkpilot.bridges.keyboard.hid import PRODUCT_ID, RELEASED, VENDOR_ID, descriptor
from blinkpilot.systembus import PROPERTIES

ROOT = "/org/blinkpilot/keyboard"
APPLICATION, ADVERTISEMENT = f"{ROOT}/gatt", f"{ROOT}/advertisement"
_SERVICE, _CHARACTERISTIC, _DESCRIPTOR = (f"org.bluez.Gatt{it}1" for it in ("Service", "Characteristic", "Descriptor"))
_HID, _BATTERY, _DEVICE_INFORMATION = 0x1812, 0x180F, 0x180A
_REPORT, _REPORT_REFERENCE, _REPORT_ID, _INPUT, _OUTPUT = 0x2A4D, 0x2908, 1, 1, 2
_KEYBOARD_APPEARANCE = 0x03C1
_READ, _WRITE = ["read", "encrypt-read"], ["write", "write-without-response", "encrypt-write"]
_NOTIFY = ["notify", "encrypt-notify"]


class Gatt:
    """`admit` is asked, with the device's path, before each read of the keyboard's own service."""

    def __init__(self, name: str, admit: Callable[[str], bool]) -> None:
        self._admit = admit
        self._objects: dict[str, dict[str, dict[str, Variant]]] = {}
        self._values: dict[str, bytes] = {}
        self._hid = hid = self._service(_HID)
        self._attribute(hid, 0x2A4A, _READ, struct.pack("<HBB", 0x0111, 0, 0x02))  # HID 1.11, normally connectable
        self._attribute(hid, 0x2A4B, _READ, descriptor(_REPORT_ID))  # the report map
        self._attribute(hid, 0x2A4C, ["write-without-response", "encrypt-write"], b"\0")  # the control point
        self._keys = self._attribute(hid, _REPORT, _READ + _NOTIFY, RELEASED)
        lights = self._attribute(hid, _REPORT, _READ + _WRITE, b"\0")
        for report, kind in ((self._keys, _INPUT), (lights, _OUTPUT)):
            self._attribute(report, _REPORT_REFERENCE, _READ, bytes((_REPORT_ID, kind)))
        # The profile demands a battery, and the Pi cannot measure its supply.
        self._attribute(self._service(_BATTERY), 0x2A19, ["read"], bytes((100,)))
        information = self._service(_DEVICE_INFORMATION)
        self._attribute(information, 0x2A29, ["read"], b"Blinkpilot")  # the maker
        self._attribute(information, 0x2A50, ["read"], struct.pack("<BHHH", 2, VENDOR_ID, PRODUCT_ID, 0x0100))  # PnP ID
        self._advertisement = {
            "Type": Variant("s", "peripheral"),
            "ServiceUUIDs": Variant("as", [_uuid(_HID)]),
            "LocalName": Variant("s", name),
            "Appearance": Variant("q", _KEYBOARD_APPEARANCE),
            "Discoverable": Variant("b", True),
        }

    def notification(self, report: bytes) -> Message:
        """BlueZ passes it to each device that has subscribed."""
        self._values[self._keys] = report
        change = [_CHARACTERISTIC, {"Value": Variant("ay", report)}, []]
        return Message.new_signal(self._keys, PROPERTIES, "PropertiesChanged", "sa{sv}as", change)

    def answer(self, call: Message) -> Message | None:
        path = str(call.path)
        match call.member:
            case "GetManagedObjects" if path == APPLICATION:
                return Message.new_method_return(call, "a{oa{sa{sv}}}", [self._objects])
            case "GetManagedObjects" if path == ADVERTISEMENT:
                objects = {ADVERTISEMENT: {"org.bluez.LEAdvertisement1": self._advertisement}}
                return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
            case "GetAll" if path == ADVERTISEMENT:
                return Message.new_method_return(call, "a{sv}", [self._advertisement])
            case "ReadValue" if path in self._values:
                return self._read(call, path, unpack_variants(call.body[0]))
            case "WriteValue" | "StartNotify" | "StopNotify" | "Release":  # it has no lights, and never sleeps
                return Message.new_method_return(call)
        return None

    def _read(self, call: Message, path: str, options: dict[str, Any]) -> Message:
        if path.startswith(f"{self._hid}/") and not self._admit(options.get("device", "")):
            return Message.new_error(call, "org.bluez.Error.NotAuthorized", "pair it from the console")
        return Message.new_method_return(call, "ay", [self._values[path][options.get("offset", 0) :]])

    def _service(self, number: int) -> str:
        return self._add(APPLICATION, _SERVICE, number, Primary=Variant("b", True))

    def _attribute(self, parent: str, number: int, flags: list[str], value: bytes) -> str:
        """A service's characteristic, or a characteristic's descriptor."""
        interface, link = (
            (_CHARACTERISTIC, "Service") if _SERVICE in self._objects[parent] else (_DESCRIPTOR, "Characteristic")
        )
        path = self._add(parent, interface, number, Flags=Variant("as", flags), **{link: Variant("o", parent)})
        self._values[path] = value
        return path

    def _add(self, parent: str, interface: str, number: int, **properties: Variant) -> str:
        path = f"{parent}/n{len(self._objects):02}"
        self._objects[path] = {interface: {"UUID": Variant("s", _uuid(number)), **properties}}
        return path


def _uuid(number: int) -> str:
    return f"{number:08x}-0000-1000-8000-00805f9b34fb"
