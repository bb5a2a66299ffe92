"""The fake BlueZ as a GATT server, with a tablet in reach that finds a keyboard by its UUIDs alone."""

import asyncio

from dbus_fast import Message, MessageType, Variant, unpack_variants

from tests.fakes.bluez_pairing import PairingBluez
from tests.fakes.headsets import Muse

ADDRESS = "5C:11:22:33:44:55"
_DEVICE, _CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"


def uuid(number):
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


class Refused(Exception):
    pass


class TabletBluez(PairingBluez):
    """`reports` holds each one that the tablet got, and None for each time that its link dropped."""

    def __init__(self, bus_address, name="Ann's iPad", alias=None):
        super().__init__(bus_address, Muse([]))
        self.tablet, self.reports = self._path_of(ADDRESS), []
        self.advertisement = self.attributes = self._owner = self._subscribed = None
        self._properties = {"Address": ADDRESS, "Name": name, "Alias": alias or name, "Adapter": self._adapter}
        if alias:  # paired before this BlueZ started
            self.objects[self.tablet] = _DEVICE, self._properties | {"Paired": True, "Connected": False}

    def connect_tablet(self):
        """Pairs if need be, subscribes to the input report, and returns the report map."""
        return asyncio.run_coroutine_threadsafe(self._connect_tablet(), self._loop).result(60)

    def with_uuid(self, number):
        return {path: it for path, it in self.attributes.items() if it["UUID"] == uuid(number)}

    async def _start(self):
        await super()._start()
        for rule in ("member='PropertiesChanged'", "member='NameOwnerChanged'"):
            await self._ask("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "AddMatch", "s", rule)

    async def _connect_tablet(self):
        assert uuid(0x1812) in self.advertisement["ServiceUUIDs"]
        if self.tablet not in self.objects:
            if await self._ask_agent(self.default_agent, "RequestAuthorization", self.tablet) is None:
                raise Refused("pairing")
            self._add(self.tablet, _DEVICE, **self._properties, Paired=True, Connected=True)
        self._change(self.tablet, Connected=True)
        (path,) = self.with_uuid(0x2A4B)
        report_map = b""
        while part := await self._read(path, _CHARACTERISTIC, len(report_map)):
            report_map += part
        for path, reference in self.with_uuid(0x2908).items():
            self.report_id, kind = await self._read(path, "org.bluez.GattDescriptor1")
            if kind == 1:
                self._subscribed = reference["Characteristic"]
                await self._ask(self._owner, self._subscribed, _CHARACTERISTIC, "StartNotify")
        return report_map

    async def _read(self, path, interface, offset=0):
        """As much as fits the smallest packet."""
        options = {"device": Variant("o", self.tablet), "offset": Variant("q", offset)}
        return bytes((await self._ask(self._owner, path, interface, "ReadValue", "a{sv}", options))[0][:22])

    async def _ask(self, owner, path, interface, member, signature="", *body):
        reply = await self._bus.call(Message(owner, path, interface, member, signature=signature, body=list(body)))
        if reply.message_type is MessageType.ERROR:
            raise Refused(reply.error_name)
        return unpack_variants(reply.body)

    def _handle(self, call):
        if call.member == "PropertiesChanged" and (call.sender, call.path) == (self._owner, self._subscribed):
            self.reports.append(bytes(call.body[1]["Value"].value))
        elif call.member == "NameOwnerChanged" and call.body[0] == self._owner:
            self.advertisement = self.attributes = self._subscribed = None  # the link itself stays up
        elif call.member == "GetAll" and call.path in self.objects:
            values = {"Powered": Variant("b", self.objects[call.path][1]["Powered"])}
            return Message.new_method_return(call, "a{sv}", [values])
        elif call.member == "Disconnect" and call.path == self.tablet:
            self._subscribed = None
            self._change(self.tablet, Connected=False)
            self.reports.append(None)
            return Message.new_method_return(call)
        return super()._handle(call)

    async def _on_RegisterApplication(self, call, path, _options):
        (objects,) = await self._ask(call.sender, path, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        self._owner, self.attributes = call.sender, {path: next(iter(it.values())) for path, it in objects.items()}

    async def _on_RegisterAdvertisement(self, call, path, _options):
        asked = ("org.freedesktop.DBus.Properties", "GetAll", "s", "org.bluez.LEAdvertisement1")
        (self.advertisement,) = await self._ask(call.sender, path, *asked)
