"""What the console and the keyboard bridge say on the bridge's socket. No request can press a key."""

import asyncio
import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import msgspec

from blinkpilot.control.client import socket_address
from blinkpilot.control.protocol import SOCKET_NAME
from blinkpilot.errors import BlinkpilotError

_ANSWER_S = 25.0


class NoKeyboard(BlinkpilotError):
    pass


class KeyboardRequest(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    do: Literal["status", "pair", "forget"]
    address: str = ""


class Tablet(msgspec.Struct, frozen=True):
    address: str
    name: str
    connected: bool


class Keyboard(msgspec.Struct, frozen=True):
    """The answer to each request."""

    name: str
    bluetooth: bool
    usb: bool
    pairing_s: int  # how much longer a new tablet may pair
    tablets: list[Tablet]
    problem: str | None


@contextlib.contextmanager
def keyboard_address(data_path: Path) -> Iterator[str]:
    with socket_address(data_path) as address:
        yield address.removesuffix(SOCKET_NAME) + "keys.sock"


async def ask_keyboard(data_path: Path, request: KeyboardRequest) -> Keyboard:
    try:
        async with asyncio.timeout(_ANSWER_S):
            with keyboard_address(data_path) as address:
                reader, writer = await asyncio.open_unix_connection(address)
            with contextlib.closing(writer):
                writer.write(msgspec.json.encode(request) + b"\n")
                return msgspec.json.decode(await reader.readline(), type=Keyboard)
    except (OSError, ValueError):
        raise NoKeyboard("The keyboard for tablets is not running on this device.") from None
