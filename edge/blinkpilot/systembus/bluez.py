"""BlueZ's adapter, its devices, and the agent that answers when one of them pairs."""

import contextlib
from collections.abc import AsyncIterator, Callable
from typing import Any

from dbus_fast import Message

from blinkpilot.errors import BlinkpilotError
from blinkpilot.systembus import OBJECTS, Remote, ServiceError, answer_calls, reaching

ADAPTER, DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
_AGENT_PATH = "/org/blinkpilot/agent"
_PIN = "0000"  # every NeuroSky headset's


@contextlib.asynccontextmanager
async def powered_adapter(name: str | None) -> AsyncIterator[Remote]:
    """The adapter of this name, such as hci1, or else the first."""
    async with reaching("Bluetooth", "org.bluez", "/", OBJECTS) as root:
        adapters = await _objects(root, ADAPTER)
        path = f"/org/bluez/{name}" if name else min(adapters, default="")
        if path not in adapters:
            raise BlinkpilotError(f"The Bluetooth adapter{f' {name}' if name else ''} is missing. Plug it in.")
        adapter = root.at(path, ADAPTER)
        if not adapters[path]["Powered"]:
            try:
                await adapter.set("Powered", "b", True)
            except ServiceError:
                raise BlinkpilotError(
                    "Bluetooth is switched off and would not come on. Switch the device off and on."
                ) from None
        yield adapter


async def devices_of(adapter: Remote) -> dict[str, dict[str, Any]]:
    """The properties of each device that the adapter knows, by its path."""
    devices = await _objects(adapter, DEVICE)
    return {path: device for path, device in devices.items() if device["Adapter"] == adapter.path}


async def register_agent(adapter: Remote, welcome: Callable[[str], bool], default: bool = False) -> None:
    """Lets the devices whose paths are `welcome` pair. The default agent also hears those that ask by themselves."""

    def answer(call: Message) -> Message:
        if call.member in ("Release", "Cancel"):
            return Message.new_method_return(call)
        if call.signature.startswith("o") and welcome(call.body[0]):
            if call.member == "RequestPinCode":
                return Message.new_method_return(call, "s", [_PIN])
            if call.member in ("RequestConfirmation", "RequestAuthorization", "AuthorizeService"):
                return Message.new_method_return(call)
        return Message.new_error(call, "org.bluez.Error.Rejected", "not asked for")

    answer_calls(adapter.bus, _AGENT_PATH, answer)
    manager = adapter.at("/org/bluez", "org.bluez.AgentManager1")
    await manager.call("RegisterAgent", "os", _AGENT_PATH, "NoInputNoOutput")
    if default:
        await manager.call("RequestDefaultAgent", "o", _AGENT_PATH)


async def _objects(remote: Remote, interface: str) -> dict[str, dict[str, Any]]:
    (objects,) = await remote.at("/", OBJECTS).call("GetManagedObjects")
    return {path: interfaces[interface] for path, interfaces in objects.items() if interface in interfaces}
