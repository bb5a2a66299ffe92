"""Running the keyboard until it is told to end, and answering the console meanwhile."""

import asyncio
import contextlib
import signal
import sys
import time
from typing import NoReturn

import msgspec

from blinkpilot.bridges.following import follow
from blinkpilot.bridges.keyboard.bluetooth import BluetoothKeyboard
from blinkpilot.bridges.keyboard.typist import Typist
from blinkpilot.bridges.keyboard.usb import UsbKeyboard
from blinkpilot.choices import readable_choices
from blinkpilot.config import Config
from blinkpilot.control.keyboard import Keyboard, KeyboardRequest, NoKeyboard, ask_keyboard, keyboard_address
from blinkpilot.daemon.watchdog import Watchdog
from blinkpilot.errors import BlinkpilotError

_TEND_EVERY_S = 0.25


class Service:
    def __init__(self, config: Config) -> None:
        self._config, settings = config, config.keyboard
        self._bluetooth = BluetoothKeyboard(settings) if settings.bluetooth else None
        self._usb = UsbKeyboard(settings.usb_device) if settings.usb else None
        self._outlets = [outlet for outlet in (self._usb, self._bluetooth) if outlet]

    async def release(self) -> None:
        """Lets go of whatever a run that has ended left pressed."""
        for outlet in self._outlets:
            with contextlib.suppress(BlinkpilotError):  # with no Bluetooth, no tablet holds a key
                await outlet.release()

    async def run(self) -> None:
        ending = asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, ending.set)
        data_path, configured = self._config.data_path, self._config.keyboard.keys
        typist = Typist(self._outlets, lambda: readable_choices(data_path).keys or configured)
        with contextlib.closing(await self._listen()):
            async with asyncio.TaskGroup() as group:
                typing = group.create_task(self._type(typist))
                others = [group.create_task(work) for work in (self._tend(), *(it.run() for it in self._outlets))]
                await ending.wait()
                typing.cancel()
                await typist.let_go()
                for outlet in self._outlets:
                    await outlet.listening()  # so the release has gone out
                for task in others:
                    task.cancel()

    async def _type(self, typist: Typist) -> None:
        async with contextlib.aclosing(follow(self._config.data_path)) as news:
            async for heard in news:
                await typist.hear(heard)

    async def _tend(self) -> NoReturn:
        """Under systemd, a keyboard that stalls with a key down is killed, and the key is then released."""
        said = None
        with contextlib.closing(Watchdog()) as watchdog:
            watchdog.ready()
            while True:
                watchdog.feed(time.monotonic())
                if said != (said := self._describe().problem) and said:
                    print(f"blinkpilot: {said}", file=sys.stderr, flush=True)
                await asyncio.sleep(_TEND_EVERY_S)

    async def _listen(self) -> asyncio.Server:
        data_path = self._config.data_path
        with contextlib.suppress(NoKeyboard):
            await ask_keyboard(data_path, KeyboardRequest("status"))
            raise BlinkpilotError(f"a keyboard is already running on {data_path}. Two would send each key twice.")
        data_path.mkdir(parents=True, exist_ok=True)
        with keyboard_address(data_path) as address:
            server = await asyncio.start_unix_server(self._answer, address)
        print("blinkpilot: the keyboard is running. Pair a tablet from the console.", file=sys.stderr, flush=True)
        return server

    async def _answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.closing(writer), contextlib.suppress(OSError, ValueError):
            request, problem = msgspec.json.decode(await reader.readline(), type=KeyboardRequest), None
            try:
                if self._bluetooth and request.do == "pair":
                    self._bluetooth.start_pairing()
                elif self._bluetooth and request.do == "forget":
                    await self._bluetooth.forget(request.address)
            except BlinkpilotError as error:
                problem = str(error)
            writer.write(msgspec.json.encode(self._describe(problem)) + b"\n")

    def _describe(self, problem: str | None = None) -> Keyboard:
        bluetooth = self._bluetooth
        problems = [problem, *(outlet.problem for outlet in self._outlets)]
        return Keyboard(
            name=self._config.keyboard.name,
            bluetooth=bluetooth is not None,
            usb=self._usb is not None,
            pairing_s=round(bluetooth.pairing_s) if bluetooth else 0,
            tablets=bluetooth.tablets if bluetooth else [],
            problem=" ".join(dict.fromkeys(filter(None, problems))) or None,
        )
