"""The fake BlueZ with Bluetooth Classic devices in reach, which pair as its device-api and agent-api documents say."""

import asyncio
from dataclasses import dataclass

from dbus_fast import Message, MessageType

from tests.fakes.bluez import FakeBluez

_DEVICE = "org.bluez.Device1"


@dataclass
class Classic:
    name: str = "MindWave Mobile"
    address: str = "20:68:9D:4C:0A:11"
    pin: str | None = "0000"  # None pairs without one
    discoverable: bool = True


class PairingBluez(FakeBluez):
    """`headset` streams over Low Energy, and needs no pairing. Those in `classic` pair, but cannot stream."""

    def __init__(self, bus_address, headset, classic=(), **options):
        super().__init__(bus_address, headset, **options)
        self.classic = {self._path_of(device.address): device for device in classic}
        self.agents, self.default_agent = {}, None  # each agent's path, by its owner
        self._transports, self._discoverers, self._tasks = {}, set(), set()

    def properties(self, device):
        """None while BlueZ does not know of it."""
        return self.objects.get(self._path_of(device.address), (None, None))[1]

    def _path_of(self, address):
        return f"{self._adapter}/dev_{address.replace(':', '_')}"

    def _handle(self, call):
        if call.message_type is MessageType.METHOD_CALL and (method := getattr(self, f"_on_{call.member}", None)):
            self.calls.append(call.member)
            task = asyncio.ensure_future(self._answer(call, method))
            self._tasks.add(task)
            return True
        return super()._handle(call)

    async def _answer(self, call, method):
        error = await method(call, *call.body)
        reply = Message.new_error(call, f"org.bluez.Error.{error}", error) if error else Message.new_method_return(call)
        self._bus.send(reply)

    async def _ask_agent(self, owner, member, path):
        """The answer's values, or None for a refusal."""
        if owner not in self.agents:
            return None
        reply = await self._bus.call(
            Message(owner, self.agents[owner], "org.bluez.Agent1", member, signature="o", body=[path])
        )
        return reply.body if reply.message_type is MessageType.METHOD_RETURN else None

    async def _on_RegisterAgent(self, call, path, _capability):
        if call.sender in self.agents:
            return "AlreadyExists"
        self.agents[call.sender] = path
        return None

    async def _on_RequestDefaultAgent(self, call, _path):
        self.default_agent = call.sender

    async def _on_Set(self, call, _interface, name, value):
        self._change(call.path, **{name: value.value})

    async def _on_SetDiscoveryFilter(self, call, wanted):
        self._transports[call.sender] = wanted["Transport"].value if "Transport" in wanted else "auto"

    async def _on_StartDiscovery(self, call):
        if not self.objects[call.path][1]["Powered"]:
            return "NotReady"
        self._discoverers.add(call.sender)
        self._discover()
        return None

    async def _on_StopDiscovery(self, call):
        self._discoverers.discard(call.sender)
        self._discover()

    async def _on_RemoveDevice(self, _call, path):
        if not self.objects.pop(path, None):
            return "DoesNotExist"
        self._discover()
        return None

    async def _on_Pair(self, call):
        device = self.classic[call.path]
        if self.objects[call.path][1]["Paired"]:
            return "AlreadyExists"
        if not device.discoverable:
            return "ConnectionAttemptFailed"
        if device.pin and await self._ask_agent(call.sender, "RequestPinCode", call.path) != [device.pin]:
            return "AuthenticationFailed"
        self._change(call.path, Paired=True)
        return None

    def _discover(self):
        """Each client has a filter of its own, and the radio serves them all. RSSI lasts only while it does."""
        transports = {self._transports.get(owner, "auto") for owner in self._discoverers}
        self._scanning = bool(transports & {"le", "auto"})
        for path, device in self.classic.items():
            if device.discoverable and transports & {"bredr", "auto"}:
                if path not in self.objects:
                    names = {"Address": device.address, "Name": device.name, "Alias": device.name}
                    state = {"Paired": False, "Trusted": False, "Connected": False}
                    self._add(path, _DEVICE, Adapter=self._adapter, Class=0x1F00, **names, **state)
                self._change(path, RSSI=-55)  # which every client hears, whatever its filter
            elif path in self.objects:
                self.objects[path][1].pop("RSSI", None)
