"""Receiving a large file from a phone, within a limit and without filling the disk."""

import asyncio
import shutil
from pathlib import Path

from aiohttp import web

from blinkpilot.errors import BlinkpilotError

KEPT_FREE_BYTES = 200 << 20  # for the flight recorder and the system
# The chair is locked meanwhile, so a phone that walks away must not keep it so.
SILENCE_S, LONGEST_S = 20.0, 900.0


def room_bytes(folder: Path) -> int:
    return shutil.disk_usage(folder).free - KEPT_FREE_BYTES


def require_room(folder: Path, max_bytes: int, whole_bytes: int, to_write_bytes: int) -> None:
    if whole_bytes > max_bytes:
        reason = f"An upload may have {max_bytes >> 20} MB at most"
        raise web.HTTPRequestEntityTooLarge(max_bytes, whole_bytes, reason=reason)
    if to_write_bytes > room_bytes(folder):
        raise web.HTTPInsufficientStorage(reason="The disk is too full for this file")


async def receive(request: web.Request, path: Path, max_bytes: int) -> None:
    received = 0
    with path.open("xb") as file:
        try:
            async with asyncio.timeout(LONGEST_S):
                while block := await asyncio.wait_for(request.content.readany(), SILENCE_S):
                    received += len(block)
                    require_room(path.parent, max_bytes, received, len(block))  # a sender need not state the length
                    await asyncio.to_thread(file.write, block)
        except (TimeoutError, ConnectionError):
            raise BlinkpilotError("The upload broke off. Send the file again.") from None
