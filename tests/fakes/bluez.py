"""Enough of BlueZ for an unmodified bleak, on a bus of the test's own. It says nothing about radio timing."""

import asyncio
import contextlib
import os
import subprocess
import tempfile
import threading
from pathlib import Path

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

NO_BUS = "unix:path=/nonexistent/bus"
_CONFIG = """<busconfig><listen>unix:path={}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
_ADAPTER, _DEVICE, _SERVICE, _CHARACTERISTIC = (
    f"org.bluez.{name}1" for name in ("Adapter", "Device", "GattService", "GattCharacteristic")
)
_OBJECTS = "org.freedesktop.DBus.ObjectManager"


@contextlib.contextmanager
def private_bus():
    """Stands in for the system bus. Afterwards there is none, so a straggling thread cannot reach the real one."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "bus.conf")
        config.write_text(_CONFIG.format(Path(folder, "bus")))
        command = ["dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
            try:
                address = daemon.stdout.readline().strip()
                assert address, "dbus-daemon did not start"
                os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = address
                yield address
            finally:
                os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = NO_BUS
                daemon.kill()


def _variant(value):
    if isinstance(value, str) and value.startswith("/org/bluez"):
        return Variant("o", value)
    return Variant({bool: "b", int: "n", str: "s", bytes: "ay", list: "as"}[type(value)], value)


def _variants(properties):
    return {name: _variant(value) for name, value in properties.items()}


class FakeBluez:
    """One headset, in reach of one adapter. hci0 is always there. `objects` may be added to before it starts."""

    def __init__(self, bus_address, headset, adapter="hci0", powered=True):
        self.headset, self.where = headset, headset.name
        self.calls = []  # the name of each method called
        self._bus_address, self._adapter = bus_address, f"/org/bluez/{adapter}"
        self._device = f"{self._adapter}/dev_{headset.address.replace(':', '_')}"
        adapter_properties = {"Address": "B8:27:EB:00:00:01", "Powered": powered, "Roles": ["central"]}
        self.objects = dict.fromkeys(("/org/bluez/hci0", self._adapter), (_ADAPTER, adapter_properties))
        self._in_reach, self._scanning, self._notifying = True, False, {}

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result(30)
        return self

    def __exit__(self, *_):
        """As if bluetoothd were killed: nothing is signalled."""
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result(30)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def unplug(self):
        self._in_reach = False
        self._loop.call_soon_threadsafe(self._disconnect)

    def plug(self):
        self._in_reach = True

    def hold_link(self):
        """As after a program was killed: connected, streaming, and so not advertising."""
        self._loop.call_soon_threadsafe(lambda: (self._advertise(), self._connect(), self.headset.start()))

    @property
    def connected(self):
        return self._device in self.objects and self.objects[self._device][1]["Connected"]

    async def _start(self):
        self._bus = await MessageBus(bus_address=self._bus_address).connect()
        self._bus.add_message_handler(self._handle)
        await self._bus.request_name("org.bluez")
        self._radio = asyncio.create_task(self._run_radio())

    async def _stop(self):
        self._radio.cancel()
        await self._bus.release_name("org.bluez")
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    async def _run_radio(self):
        while True:
            await asyncio.sleep(0.01)
            if self._scanning and self._in_reach and not self.connected:
                self._advertise()
            for count, packet in enumerate(self.headset.due(), start=1):
                if count % 32 == 0:  # lets the bus catch up: dbus-fast takes a full socket for a broken one
                    await self._bus.call(Message("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId"))
                if path := self._notifying.get(packet.uuid):
                    await self._change(path, Value=packet.data)

    def _advertise(self):
        if self._device not in self.objects:
            names = {"Address": self.headset.address, "Name": self.headset.name, "Alias": self.headset.name}
            state = {"Paired": False, "Connected": False, "ServicesResolved": False}
            self._add(self._device, _DEVICE, Adapter=self._adapter, UUIDs=[self.headset.service], **names, **state)
        self._change(self._device, RSSI=-60)

    def _connect(self):
        self._change(self._device, Connected=True)
        service = f"{self._device}/service0010"
        self._add(service, _SERVICE, UUID=self.headset.service, Device=self._device, Primary=True)
        for handle, (uuid, value) in enumerate(self.headset.characteristics.items(), start=0x11):
            flags = ["read", "write", "write-without-response", "notify"]
            self._add(
                f"{service}/char{handle:04x}", _CHARACTERISTIC, UUID=uuid, Service=service, Flags=flags, Value=value
            )
        self._change(self._device, ServicesResolved=True)

    def _disconnect(self):
        """BlueZ forgets a device that is not paired."""
        self.headset.stop()
        self._notifying.clear()
        if self.connected:
            self._change(self._device, ServicesResolved=False, Connected=False)
        for path in sorted((path for path in self.objects if path.startswith(self._device)), reverse=True):
            self._bus.send(
                Message.new_signal("/", _OBJECTS, "InterfacesRemoved", "oas", [path, [self.objects.pop(path)[0]]])
            )

    def _add(self, path, interface, **properties):
        self.objects[path] = interface, properties
        body = [path, {interface: _variants(properties)}]
        self._bus.send(Message.new_signal("/", _OBJECTS, "InterfacesAdded", "oa{sa{sv}}", body))

    def _change(self, path, **changes):
        interface, properties = self.objects[path]
        properties.update(changes)
        signal = (path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as")
        return self._bus.send(Message.new_signal(*signal, [interface, _variants(changes), []]))

    def _handle(self, call):
        if call.message_type is not MessageType.METHOD_CALL:
            return None
        self.calls.append(call.member)
        if call.member == "GetManagedObjects":
            objects = {path: {interface: _variants(values)} for path, (interface, values) in self.objects.items()}
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
        if call.path not in self.objects:
            return Message.new_error(call, "org.freedesktop.DBus.Error.UnknownObject", "no such object")
        properties = self.objects[call.path][1]
        match call.member:
            case "ReadValue":
                return Message.new_method_return(call, "ay", [properties["Value"]])
            case "StartDiscovery" | "StopDiscovery" if call.path == self._adapter:
                self._scanning = call.member == "StartDiscovery"
            case "Connect":
                self._connect()
            case "Disconnect":
                self._disconnect()
            case "StartNotify":
                self._notifying[properties["UUID"]] = call.path
            case "WriteValue":
                if (properties["UUID"], call.body[1]["type"].value) != (self.headset.control, self.headset.write_type):
                    return Message.new_error(call, "org.bluez.Error.NotSupported", "Operation is not supported")
                self.headset.hear(bytes(call.body[0]))
        return Message.new_method_return(call)
