"""Deleting, renaming, erasing, backing up and restoring. None of it is done while the chair moves."""

import asyncio
import contextlib
from collections.abc import Callable
from functools import partial
from typing import Literal, TypeVar

from aiohttp import web

from blinkpilot.console import upload
from blinkpilot.console.choosing import require_workable
from blinkpilot.console.context import Context
from blinkpilot.console.data import backup, restoring, tidying
from blinkpilot.console.routes import CONTEXT, NAME, answer, body_of
from blinkpilot.console.system.stillness import at_rest
from blinkpilot.errors import BlinkpilotError
from blinkpilot.history import log
from blinkpilot.storage import draft_of
from blinkpilot.storage.transaction import Transaction
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

T = TypeVar("T")


class Renaming(Section, frozen=True):
    title: str


class Erasing(Section, frozen=True):
    erase: Literal["everything"]  # so that no stray request does it


@routes.get("/api/data")
async def overview(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    about = {"free_bytes": max(upload.room_bytes(context.data_path), 0), "play": context.play}
    try:
        return answer(about | {"backup_bytes": await asyncio.to_thread(backup.measure, context.data_path)})
    except BlinkpilotError as error:
        return answer(about | {"backup_problem": str(error)})


@routes.delete(f"/api/recordings/{NAME}")
async def delete_recording(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], request.match_info["name"]
    await _at_rest(context, lambda: tidying.delete_recording(context.recordings.find(name)))
    return answer({"deleted": name})


@routes.post(f"/api/recordings/{NAME}/rename")
async def rename_recording(request: web.Request) -> web.Response:
    context, name, title = request.app[CONTEXT], request.match_info["name"], (await body_of(request, Renaming)).title
    path = await _at_rest(context, lambda: tidying.rename_recording(context.recordings.find(name), title))
    return answer({"name": path.name})


@routes.delete(f"/api/models/{NAME}")
async def delete_model(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], request.match_info["name"]
    await _at_rest(context, lambda: tidying.delete_model(context.config, context.kept_path, context.models.find(name)))
    return answer({"deleted": name})


@routes.post(f"/api/models/{NAME}/rename")
async def rename_model(request: web.Request) -> web.Response:
    context, name, title = request.app[CONTEXT], request.match_info["name"], (await body_of(request, Renaming)).title

    async def work() -> str:
        old = context.models.find(name)
        new = await asyncio.to_thread(tidying.rename_model, context.config, context.kept_path, old, title)
        if str(old) in (context.config_in_use().blink.model, *context.config_in_use().gestures):
            await context.chair.reload()
        return new.name

    return answer({"name": await at_rest(context, work)})


@routes.post("/api/erase")
async def erase(request: web.Request) -> web.Response:
    context, _ = _real(request), await body_of(request, Erasing)

    async def work() -> list[str]:
        await asyncio.to_thread(tidying.erase, context.config)
        await asyncio.to_thread(log.append, context.data_path, [log.now("erased")])
        return await _start_afresh(context)

    return answer({"notes": await at_rest(context, work)})


@routes.get("/api/backup", allow_head=False)
async def back_up(request: web.Request) -> web.StreamResponse:
    context = request.app[CONTEXT]
    headers = {"Content-Type": "application/zip", "Content-Disposition": "attachment"}
    response = web.StreamResponse(headers=headers)

    async def work() -> None:
        await asyncio.to_thread(backup.measure, context.data_path)
        await response.prepare(request)
        blocks = backup.pack(context.data_path, context.config_path)
        async with asyncio.timeout(upload.LONGEST_S):
            while (block := await asyncio.to_thread(next, blocks, None)) is not None:
                await asyncio.wait_for(response.write(block), upload.SILENCE_S)

    try:
        await at_rest(context, work)
    except (BlinkpilotError, OSError):
        if not response.prepared:
            raise
        if request.transport:  # so that the phone does not keep half a backup for a whole one
            request.transport.abort()
    return response


@routes.put("/api/backup")
async def restore(request: web.Request) -> web.Response:
    context, size = _real(request), request.content_length or 0
    upload.require_room(context.data_path, backup.MAX_ZIP_BYTES, size, size)

    async def work() -> list[str]:
        received, check = draft_of(context.data_path / "backup"), partial(require_workable, context)
        with Transaction(context.data_path) as change, contextlib.ExitStack() as tidy:
            tidy.callback(received.unlink, missing_ok=True)
            await upload.receive(request, received, backup.MAX_ZIP_BYTES)
            room_bytes = upload.room_bytes(context.data_path)
            notes = await asyncio.to_thread(restoring.stage, change, context.config, received, room_bytes, check)
            committing = asyncio.ensure_future(asyncio.to_thread(change.commit))
            try:
                await asyncio.shield(committing)
            finally:
                await committing  # its folder must not be cleared away under it
        return notes + await _start_afresh(context)

    return answer({"notes": await at_rest(context, work)})


async def _at_rest(context: Context, work: Callable[[], T]) -> T:
    return await at_rest(context, lambda: asyncio.to_thread(work))


def _real(request: web.Request) -> Context:
    if (context := request.app[CONTEXT]).play:
        raise BlinkpilotError("This is the simulator, and that would change the real chair. Nothing was done.")
    return context


async def _start_afresh(context: Context) -> list[str]:
    """Has the daemon take up what is now stored. If it cannot, it must not drive on by what has just gone."""
    context.activities.latest = None
    try:
        await context.chair.reload()
    except BlinkpilotError:
        await context.chair.park()
        return ["It could not take up the new settings, so it has been parked. Check them under Settings."]
    return []
