"""Parking, and releasing. Releasing leaves the chair locked: only the wearer can arm it."""

import asyncio
import contextlib

from aiohttp import web

from blinkpilot.console.activity import Busy
from blinkpilot.console.routes import CONTEXT, answer
from blinkpilot.console.system.stillness import is_moving
from blinkpilot.control.client import NoDaemon
from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage.park import mark_parked, unmark_parked

routes = web.RouteTableDef()


@routes.post("/api/park")
async def park(request: web.Request) -> web.Response:
    chair, folder = request.app[CONTEXT].chair, request.app[CONTEXT].kept_path
    with contextlib.suppress(NoDaemon):
        return answer({"parked": (await chair.park()).parked})
    await asyncio.to_thread(mark_parked, folder)
    with contextlib.suppress(NoDaemon):  # it may have started meanwhile, and missed the mark
        return answer({"parked": (await chair.park()).parked})
    error = "It did not confirm that it is parked, though it will be when it next starts. Use the stop switch."
    return answer({"parked": False, "error": error}, 503)


@routes.delete("/api/park")
async def release(request: web.Request) -> web.Response:
    chair, folder = request.app[CONTEXT].chair, request.app[CONTEXT].kept_path
    try:
        was_parked = (await chair.fresh_status()).parked
    except NoDaemon:
        raise NoDaemon("It is not answering, so it was not released. Try again in a moment.") from None
    await asyncio.to_thread(unmark_parked, folder)
    try:
        return answer({"parked": (await chair.read_park()).parked})
    except BlinkpilotError:
        if was_parked:  # or a restart would release a chair that the carer was told is still parked
            await asyncio.to_thread(mark_parked, folder)
        raise


@routes.put("/api/attendance")
async def attend(request: web.Request) -> web.Response:
    """A park of a few seconds, which a page renews while a carer's hands are on the headset."""
    if is_moving(request.app[CONTEXT]):
        raise Busy("It is moving. Wait until it stops, or tap STOP.")
    return answer({"attended": (await request.app[CONTEXT].chair.attend("page")).attended})


@routes.delete("/api/attendance")
async def leave(request: web.Request) -> web.Response:
    return answer({"attended": (await request.app[CONTEXT].chair.leave("page")).attended})
