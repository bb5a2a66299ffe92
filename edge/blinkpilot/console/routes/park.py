"""Parking, and releasing. Releasing leaves the chair locked: only the wearer can arm it."""

import asyncio
import contextlib

from aiohttp import web

from blinkpilot.console.routes import CONTEXT, answer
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
