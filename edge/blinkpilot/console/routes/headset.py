"""Finding a headset, and making it the one in use."""

import re
from typing import Annotated

from aiohttp import web
from msgspec import Meta

from blinkpilot.console.choosing import take_up
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.console.system.pairing import SEARCH_S, Headset, pair, search
from blinkpilot.console.system.stillness import at_rest
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

FOUND = web.AppKey("headsets", dict[str, Headset])  # by the latest search, by address


class SearchOrder(Section, frozen=True):
    seconds: Annotated[float, Meta(ge=0.1, le=30)] = SEARCH_S


class Choice(Section, frozen=True):
    address: str
    id: str = ""


@routes.get("/api/headset")
async def in_use(request: web.Request) -> web.Response:
    status = request.app[CONTEXT].chair.status
    return answer({"address": status and status.source, "connected": bool(status and status.connected)})


@routes.post("/api/headset/search")
async def find(request: web.Request) -> web.Response:
    context, order = request.app[CONTEXT], await body_of(request, SearchOrder)
    result = await at_rest(context, lambda: search(context.config.source, order.seconds))
    request.app[FOUND].clear()
    request.app[FOUND].update({headset.address: headset for headset in result.found})
    return answer(result)


@routes.put("/api/headset")
async def choose(request: web.Request) -> web.Response:
    context, choice = request.app[CONTEXT], await body_of(request, Choice)
    if not (headset := request.app[FOUND].get(choice.address)):
        raise BlinkpilotError("The last search did not find that headset. Search again, and choose from the list.")
    if headset.needs_id and not re.fullmatch(r"[0-9A-Fa-f]{4}", choice.id.strip()):
        raise BlinkpilotError("Type the four characters that are printed in the headset's battery case, such as F64F.")
    source = headset.source(choice.id.strip())

    async def change() -> None:
        await pair(headset, context.config.source.adapter)
        await take_up(context, lambda old: old.changed(source=source))

    await at_rest(context, change)
    return answer({"address": source, "name": headset.name})
