"""Calls on the system's D-Bus. Values travel as typed arguments, so no name that a user chose meets a shell."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, replace
from typing import Any

from dbus_fast import BusType, DBusFastError, Message, MessageFlag, MessageType, Variant, unpack_variants
from dbus_fast.aio import MessageBus

from blinkpilot.errors import BlinkpilotError

CALL_TIMEOUT_S = 20.0
PROPERTIES, OBJECTS = "org.freedesktop.DBus.Properties", "org.freedesktop.DBus.ObjectManager"
_ABSENT = ("ServiceUnknown", "NameHasNoOwner", "NoServer")
_FORBIDDEN = ("AccessDenied", "InteractiveAuthorizationRequired", "PermissionDenied", "NotAuthorized")


class ServiceError(BlinkpilotError):
    """A system service did not do as it was asked. `code` is the last part of D-Bus's name for the error."""

    def __init__(self, title: str, code: str, detail: str = "") -> None:
        if code in _ABSENT:
            message = f"{title} is not running on this device. Switch the device off and on."
        elif code in _FORBIDDEN:
            message = f"{title} does not let Blinkpilot do this. Ask whoever set it up to run the installer again."
        elif code == "NoReply":
            message = f"{title} did not answer in time. Try again."
        else:
            message = f"{title} refused: {(detail or code).rstrip('.')}. Try again."
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Remote:
    """One interface of one object of a service."""

    bus: MessageBus
    title: str  # of the service, for people
    service: str
    path: str
    interface: str

    def at(self, path: str, interface: str) -> "Remote":
        return replace(self, path=path, interface=interface)

    async def call(self, member: str, signature: str = "", *body: Any, timeout_s: float = CALL_TIMEOUT_S) -> list[Any]:
        message = Message(self.service, self.path, self.interface, member, signature=signature, body=list(body))
        try:
            async with asyncio.timeout(timeout_s):
                reply = await self.bus.call(message)
        except TimeoutError:
            raise ServiceError(self.title, "NoReply") from None
        except (OSError, EOFError, DBusFastError):
            raise ServiceError(self.title, "NoServer") from None
        if reply.message_type is MessageType.ERROR:
            raise ServiceError(self.title, str(reply.error_name).rpartition(".")[2], str(next(iter(reply.body), "")))
        return unpack_variants(reply.body)

    async def properties(self) -> dict[str, Any]:
        return (await self.at(self.path, PROPERTIES).call("GetAll", "s", self.interface))[0]

    async def set(self, name: str, signature: str, value: Any) -> None:
        await self.at(self.path, PROPERTIES).call("Set", "ssv", self.interface, name, Variant(signature, value))


@contextlib.asynccontextmanager
async def reaching(title: str, service: str, path: str, interface: str) -> AsyncIterator[Remote]:
    """On a connection of its own. A service drops what was registered or begun on it when it closes."""
    try:
        async with asyncio.timeout(CALL_TIMEOUT_S):
            bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
    except (OSError, EOFError, DBusFastError):
        raise ServiceError(title, "NoServer") from None
    try:
        yield Remote(bus, title, service, path, interface)
    finally:
        bus.disconnect()
        with contextlib.suppress(OSError, EOFError):
            await bus.wait_for_disconnect()


def answer_calls(bus: MessageBus, path: str, answer: Callable[[Message], Message | None]) -> None:
    """Hands `answer` each method call to `path` or to an object below it."""

    def handle(message: Message) -> Message | bool | None:
        if message.message_type is not MessageType.METHOD_CALL or not f"{message.path}/".startswith(f"{path}/"):
            return None
        reply = answer(message)
        return True if message.flags & MessageFlag.NO_REPLY_EXPECTED else reply  # the bus would refuse it, and log that

    bus.add_message_handler(handle)
