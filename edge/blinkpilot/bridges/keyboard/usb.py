"""The keyboard on the Pi's USB port, through the kernel's HID gadget."""

import asyncio
import os
import select
from typing import NoReturn

from blinkpilot.bridges.keyboard.hid import RELEASED

_COLLECT_S, _LOOK_EVERY_S, _RETRY_S = 0.25, 0.004, 0.05


class UsbKeyboard:
    """The gadget holds one report until the host collects it, however long the host sleeps."""

    def __init__(self, device: str) -> None:
        self._device, self._file = device, -1
        self._release_owed = asyncio.Event()
        self.problem: str | None = None

    async def listening(self) -> bool:
        """An empty report goes first. If the host does not collect that, a key would wait there and go stale."""
        return await self._collected() and self._write(RELEASED) and await self._collected()

    def send(self, report: bytes) -> None:
        if self._write(report):
            self._release_owed.clear()
        elif report == RELEASED:
            self._release_owed.set()

    async def release(self) -> None:
        await self.listening()

    async def run(self) -> NoReturn:
        """Offers a release until it is taken. The first is for whatever an earlier run left pressed."""
        self.send(RELEASED)
        while True:
            await self._release_owed.wait()
            await asyncio.sleep(_RETRY_S if self._file >= 0 else 10 * _RETRY_S)
            if self._release_owed.is_set():
                self.send(RELEASED)

    def close(self) -> None:
        if self._file >= 0:
            os.close(self._file)
        self._file = -1

    def _open(self) -> bool:
        if self._file < 0:
            try:
                self._file, self.problem = os.open(self._device, os.O_WRONLY | os.O_NONBLOCK), None
            except OSError as error:
                self.problem = f"The USB keyboard is not set up ({self._device}: {error.strerror})."
        return self._file >= 0

    def _write(self, report: bytes) -> bool:
        try:
            return self._open() and os.write(self._file, report) == len(report)
        except BlockingIOError:
            return False
        except OSError:  # unplugged
            self.close()
            return False

    async def _collected(self) -> bool:
        for _ in range(round(_COLLECT_S / _LOOK_EVERY_S)):
            if not self._open():
                return False
            if select.select([], [self._file], [], 0)[1]:
                return True
            await asyncio.sleep(_LOOK_EVERY_S)
        return False
