"""The console's side of the daemon's control socket: what the chair says, stopping it, and keeping it locked."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import msgspec

from blinkpilot.control.client import NoDaemon, connect_socket
from blinkpilot.control.protocol import (
    HOLD_S,
    RELOAD_S,
    STATUS_EVERY_S,
    Message,
    Reply,
    Request,
    Status,
    decode,
    encode,
)
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Alarm, Drive, Fault, Gesture

SILENCE_S = 4 * STATUS_EVERY_S  # after this, the daemon counts as lost
ANSWER_S = 1.5
_STORE_S = 4.0  # a memory card can take seconds to sync
_RENEW_EVERY_S = 1.0
_RETRY_S = 0.2
_LONGEST_LINE = 16 << 20

T = TypeVar("T")


class NotLocked(BlinkpilotError):
    """It cannot be confirmed that the real chair is locked."""


async def within(seconds: float, awaited: Awaitable[T]) -> T:
    """As asyncio.wait_for, but a stall of this process, such as a slow import, is not counted against the other."""
    task = asyncio.ensure_future(awaited)
    try:
        for _ in range(round(seconds / STATUS_EVERY_S)):
            if (await asyncio.wait([task], timeout=STATUS_EVERY_S))[0]:
                return task.result()
        raise TimeoutError
    finally:
        task.cancel()


class Chair:
    def __init__(self, data_path: Path) -> None:
        self._data_path = data_path
        self._listeners: list[Callable[[Message], None]] = []
        self._lost = asyncio.Event()  # set once, for each connection that ends
        self.hears_calls = False  # the work under way asks nothing of the wearer
        self.status: Status | None = None  # None while the daemon is lost
        self.command: str | None = None  # the latest motion
        self.gesture: str | None = None
        self.fault: Fault | None = None  # the latest fault or alarm since we connected
        self.fault_at_s = 0.0  # monotonic

    async def follow(self) -> NoReturn:
        while True:
            with contextlib.suppress(NoDaemon):
                async with self._connection(Request("samples")) as receive:
                    while True:
                        self._hear(await within(SILENCE_S, receive()))
            self.status = self.command = self.gesture = self.fault = None
            self._lost.set()
            self._lost = asyncio.Event()
            await asyncio.sleep(_RETRY_S)

    @contextlib.contextmanager
    def listening(self, listener: Callable[[Message], None]) -> Iterator[None]:
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    async def stop(self) -> Status:
        status = await self._ask(Request("stop"))
        if status.state != "locked" or any(status.wheels):
            raise NotLocked("Blinkpilot answered, but did not lock")
        return status

    async def cue(self, label: str) -> None:
        await self._ask(Request("cue", label))

    async def reload(self) -> Status:
        return self._noted(await self._ask(Request("reload"), RELOAD_S))

    async def fresh_status(self) -> Status:
        return await self._ask(Request("status"))

    async def park(self) -> Status:
        return self._noted(await self._ask(Request("park"), _STORE_S))

    async def read_park(self) -> Status:
        return self._noted(await self._ask(Request("read_park"), _STORE_S))

    async def attend(self, who: str) -> Status:
        return self._noted(await self._ask(Request("attend", who)))

    async def leave(self, who: str) -> Status:
        return self._noted(await self._ask(Request("release", who)))

    @contextlib.contextmanager
    def hearing_calls(self) -> Iterator[None]:
        """For the last part of some locked work, in which the wearer only waits, and so may call for help."""
        self.hears_calls = True
        try:
            yield
        finally:
            self.hears_calls = False

    async def while_locked(self, work: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """Starts `work` once the chair has confirmed that it is held, and cancels it when that is in doubt.

        The hold is never released, only left to run out. So it outlasts the work, or a killed console, by some
        seconds, and a wearer still answering the last cue arms nothing.
        """
        lost, asked_s = self._lost, time.monotonic()
        try:
            await self._hold()
        except NoDaemon:
            raise NotLocked(
                "Nothing was done, because Blinkpilot did not confirm that it is locked. "
                "Check that it is switched on, then try again."
            ) from None
        keeper, task = asyncio.create_task(self._keep_held(asked_s, lost)), asyncio.create_task(work())
        try:
            await asyncio.wait((keeper, task), return_when=asyncio.FIRST_COMPLETED)
            if task.done():
                return task.result()
            raise NotLocked("It was ended, because Blinkpilot stopped confirming that it is locked.")
        finally:
            keeper.cancel()
            task.cancel()
            await asyncio.gather(keeper, task, return_exceptions=True)

    def _noted(self, status: Status) -> Status:
        self.status = self.status and status  # the page asks what has changed before the next status is due
        return status

    async def _hold(self) -> None:
        if self.status is None:  # we could not see a restart, which would forget the hold
            raise NoDaemon("the daemon is not being followed")
        if self.hears_calls:  # a call passes through the state "arming"
            locked = (await self._ask(Request("attend", "work"))).attended
        else:
            status = await self._ask(Request("hold"))
            locked = status.held and status.state == "locked"
        if not locked:
            raise NoDaemon("the daemon did not lock")

    async def _keep_held(self, asked_s: float, lost: asyncio.Event) -> None:
        """Returns when the hold can no longer be vouched for."""
        with contextlib.suppress(BlinkpilotError, TimeoutError):
            while True:
                # By the real clock: the hold runs out even while this process is stalled.
                async with asyncio.timeout_at(asked_s + HOLD_S - _RENEW_EVERY_S):
                    with contextlib.suppress(TimeoutError):
                        await asyncio.wait_for(lost.wait(), _RENEW_EVERY_S)
                    if lost.is_set():
                        return
                    asked_s = time.monotonic()
                    await self._hold()

    async def _ask(self, request: Request, within_s: float = ANSWER_S) -> Status:
        """On a connection of its own, so that no request waits behind samples or behind another."""
        async with self._connection(request) as receive:
            while not isinstance(reply := await within(within_s, receive()), Reply):
                pass
        if reply.error or not reply.status:
            raise BlinkpilotError(reply.error)
        return reply.status

    @contextlib.asynccontextmanager
    async def _connection(self, request: Request) -> AsyncIterator[Callable[[], Awaitable[Message]]]:
        async def receive() -> Message:
            return decode(await reader.readuntil())

        connection = connect_socket(self._data_path, timeout_s=0)
        reader, writer = await asyncio.open_unix_connection(sock=connection, limit=_LONGEST_LINE)
        try:
            writer.write(encode(request))
            yield receive
        except (OSError, EOFError, asyncio.LimitOverrunError, msgspec.DecodeError):  # TimeoutError is an OSError
            raise NoDaemon("Blinkpilot's driving program is not answering.") from None
        finally:
            writer.close()

    def _hear(self, message: Message) -> None:
        match message:
            case Status():
                self.status = message
            case Reply():
                self.status = message.status
            case Drive():
                self.command = message.command
            case Gesture():
                self.gesture = message.name
            case Fault():
                self.fault, self.fault_at_s = message, time.monotonic()
            case Alarm():
                alarm = Fault(message.t, f"alarm: {message.reason.replace('_', ' ')}", "Check on the wearer.")
                self.fault, self.fault_at_s = alarm, time.monotonic()
        for listener in self._listeners:
            listener(message)
