"""What comes in from the home: stop and park, and nothing else."""

import asyncio
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from blinkpilot.control.client import Client, NoDaemon
from blinkpilot.errors import BlinkpilotError

ORDERS = {"stop": Client.stop, "park": Client.park}
PATIENCE_S = 10.0  # for a daemon that is restarting. Any later, a park would come as a surprise.
_RETRY_S = 0.25


class Orders:
    """Each kind waits for itself alone, so a stop never queues behind a park's writing to disk, or behind a flood."""

    def __init__(self, data_path: Path, warn: Callable[[str], None]) -> None:
        self._data_path, self._warn = data_path, warn
        self._given = {order: asyncio.Event() for order in ORDERS}

    def hear(self, payload: bytes) -> None:
        if given := self._given.get(payload.decode(errors="replace").strip().strip('"').lower()):
            given.set()
        elif payload:  # an empty one only clears a retained message
            self._warn("a command was ignored. Only `stop` and `park` are taken.")

    async def carry_out(self, order: str) -> NoReturn:
        while True:
            await self._given[order].wait()
            try:
                await self._insist(order)
            except BlinkpilotError as error:
                self._warn(f"{order} was asked for, but {error}")

    async def _insist(self, order: str) -> None:
        given, deadline_s = self._given[order], 0.0
        while True:
            if given.is_set():
                given.clear()
                deadline_s = time.monotonic() + PATIENCE_S
            try:
                return await asyncio.to_thread(self._ask, order)
            except NoDaemon:
                await asyncio.sleep(_RETRY_S)
                if time.monotonic() > deadline_s:
                    raise

    def _ask(self, order: str) -> None:
        with Client(self._data_path) as client:
            ORDERS[order](client)
