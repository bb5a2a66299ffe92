"""The device's Wi-Fi, its card, its clock and its power. They are offered only by the installed service."""

import asyncio
import contextlib
import os
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass, replace
from typing import Annotated

from aiohttp import web
from msgspec import Meta

from blinkpilot.console.access import Access
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.console.system.card import OWN_ADDRESS, Hotspot, picture_of
from blinkpilot.console.system.clock import read_clock, resume_network_time, set_clock
from blinkpilot.console.system.network import Wifi
from blinkpilot.console.system.power import shut_down
from blinkpilot.console.system.stillness import at_rest
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

MANAGE = "BLINKPILOT_MANAGE_DEVICE"  # or a console on a maker's laptop would take over its Wi-Fi
_SECRET = {"Cache-Control": "no-store"}


@dataclass(frozen=True)
class Device:
    access: Access
    hotspot: Hotspot
    wifi: Wifi


DEVICE = web.AppKey("device", Device)


class Joining(Section, frozen=True):
    name: str
    password: str = ""


class PhoneTime(Section, frozen=True):
    unix_s: Annotated[float, Meta(ge=1_767_225_600, le=4_102_444_800)]  # the years 2026 to 2099
    zone: Annotated[str, Meta(pattern=r"^[A-Za-z][A-Za-z0-9_+/-]{0,63}\Z")] | None = None


def manage(app: web.Application, access: Access) -> None:
    if access.token and os.environ.get(MANAGE) == "yes":
        hotspot = Hotspot.of(access.token)
        app[DEVICE] = Device(access, hotspot, Wifi(app[CONTEXT], hotspot))
        app.on_response_prepare.append(_note_phone)
        app.cleanup_ctx.append(_watching)


@routes.get("/api/device")
async def managed(request: web.Request) -> web.Response:
    return answer({"managed": DEVICE in request.app})


@routes.get("/api/wifi")
async def wifi(request: web.Request) -> web.Response:
    return answer(await _device(request).wifi.describe())


@routes.post("/api/wifi/search")
async def search(request: web.Request) -> web.Response:
    await _device(request).wifi.search()
    return answer(await _device(request).wifi.describe())


@routes.post("/api/wifi/join")
async def join(request: web.Request) -> web.Response:
    device, order = _device(request), await body_of(request, Joining)
    await device.wifi.join(order.name, order.password)
    return answer({"link": _codes(request)["home"]}, 202)


@routes.post("/api/wifi/hotspot")
async def use_hotspot(request: web.Request) -> web.Response:
    await _device(request).wifi.use_hotspot()
    return answer({"link": _codes(request)["console"]}, 202)


@routes.post("/api/wifi/forget")
async def forget(request: web.Request) -> web.Response:
    await _device(request).wifi.forget((await body_of(request, Joining)).name)
    return answer({}, 202)


@routes.get("/api/card")
async def card(request: web.Request) -> web.Response:
    response = answer({"hotspot": _device(request).hotspot} | _codes(request))
    response.headers.update(_SECRET)
    return response


@routes.get("/api/card/{code}")
async def card_code(request: web.Request) -> web.Response:
    if not (code := _codes(request).get(request.match_info["code"])):
        raise web.HTTPNotFound
    return web.Response(body=picture_of(code), content_type="image/svg+xml", headers=_SECRET)


@routes.get("/api/clock")
async def clock(request: web.Request) -> web.Response:
    _device(request)
    return answer(await read_clock())


@routes.put("/api/clock")
async def take_time(request: web.Request) -> web.Response:
    _device(request)
    context, phone = request.app[CONTEXT], await body_of(request, PhoneTime)
    offset_s = phone.unix_s - time.monotonic()  # which holds however long the wait, and if another phone comes first
    await at_rest(context, lambda: set_clock(context.data_path, offset_s + time.monotonic() - time.time(), phone.zone))
    return answer(await read_clock())


@routes.post("/api/shutdown")
async def power_off(request: web.Request) -> web.Response:
    _device(request)
    await at_rest(request.app[CONTEXT], shut_down)
    return answer({}, 202)


def _device(request: web.Request) -> Device:
    if DEVICE not in request.app:
        raise BlinkpilotError("This console was not started by the installed service, so it leaves its computer alone.")
    return request.app[DEVICE]


def _codes(request: web.Request) -> dict[str, str]:
    device = _device(request)
    access, port = device.access, request.get_extra_info("sockname")[1]
    return {
        "wifi": device.hotspot.code,
        "console": f"{replace(access, host=OWN_ADDRESS).address(port)}?token={access.token}",
        "home": f"{access.address(port)}?token={access.token}",
    }


async def _note_phone(request: web.Request, response: web.StreamResponse) -> None:
    if response.status < 400 and (reached_at := request.get_extra_info("sockname")):  # so it had the token
        request.app[DEVICE].wifi.reached_at(reached_at[0])


async def _watching(app: web.Application) -> AsyncIterator[None]:
    async def watch() -> None:
        with contextlib.suppress(BlinkpilotError):
            await resume_network_time(app[CONTEXT].data_path)
        await app[DEVICE].wifi.watch()

    watching = asyncio.create_task(watch())
    yield
    watching.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await watching
