"""The chair's state, its live signal, and STOP."""

import asyncio
import contextlib
import time
from typing import Any, get_args

import msgspec
from aiohttp import web

from blinkpilot.config import Config
from blinkpilot.console.bulletin import menu_view, note, prompt_view
from blinkpilot.console.catalogue import title_of
from blinkpilot.console.context import Context
from blinkpilot.console.live import channel_to_show, stream_of
from blinkpilot.console.rhythms import NAMES, display_recipe
from blinkpilot.console.routes import CONTEXT, answer, query_of
from blinkpilot.control.protocol import Status
from blinkpilot.drive.settings import ScanSeconds
from blinkpilot.errors import BlinkpilotError
from blinkpilot.pipeline.frontend import blink_columns
from blinkpilot.session import faults
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

_IDLE_EVERY_S, _ACTIVE_EVERY_S = 0.3, 0.05  # at the longest: news goes out at once
_STALLED_S = 5.0
_SCAN = get_args(ScanSeconds)[1]
_BOUNDS = {"sensitivity": (0, 1), "scan_s": (_SCAN.ge, _SCAN.le)}
_ASKED_FOR = (faults.STOP_REQUEST.reason, faults.MODEL_CHANGE.reason)
_PASSED_ON = (
    "state",
    "offer",
    "ready",
    "held",
    "attended",
    "failure",
    "connected",
    "channels",
    "contact",
    "battery_percent",
    "dry_run",
    "parked",
    "trouble",
    "restarted",
    "notices",
    "stop_switch",
    "headset",
)


class SignalQuery(Section, frozen=True):
    channel: int | None = None
    signals: str = ",".join(NAMES)


@routes.post("/api/stop")
async def stop(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    context.activities.end()
    try:
        return answer({"confirmed": True, "dry_run": (await context.chair.stop()).dry_run})
    except BlinkpilotError:
        return answer({"confirmed": False, "error": "The stop was not confirmed. Use the stop switch."}, 503)


@routes.delete("/api/call")
async def answer_call(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    if context.bulletin.call():
        context.bulletin.answer_call()
        await note(context.kept_path, "answered")
    return answer({"call": None})


@routes.get("/api/state")
async def state(request: web.Request) -> web.Response:
    return answer(_state(request.app[CONTEXT]))


@routes.get("/api/feed")
async def feed(request: web.Request) -> web.WebSocketResponse:
    """Only the latest state is ever sent, so nothing queues for a slow page, and one that has stalled is dropped.

    A WebSocket, because event streams in a few tabs would use up the browser's connections and leave none for STOP.
    """
    socket = web.WebSocketResponse(heartbeat=_STALLED_S, timeout=0.5, compress=False, max_msg_size=1024)
    await socket.prepare(request)
    context = request.app[CONTEXT]
    sender = asyncio.create_task(_send_states(socket, context))
    context.pages += 1
    try:
        async for _ in socket:  # a page has nothing to say here; reading answers pings, and sees it leave
            pass
    finally:
        context.pages -= 1
        sender.cancel()
    return socket


@routes.get("/api/signal")
async def signal(request: web.Request) -> web.Response:
    context, query = request.app[CONTEXT], query_of(request, SignalQuery)
    await asyncio.to_thread(display_recipe)
    info = stream_of(context.chair.status)
    channel = channel_to_show(info, context.config.blink, query.channel)
    view = context.live.view(info, channel, query.signals.split(","))
    return answer(view | {"channel": channel, "channels": info.channels})


async def _send_states(socket: web.WebSocketResponse, context: Context) -> None:
    with contextlib.suppress(OSError):
        while True:
            await socket.send_str(msgspec.json.encode(_state(context)).decode())
            await context.bulletin.news(_ACTIVE_EVERY_S if context.activities.running else _IDLE_EVERY_S)


def _state(context: Context) -> dict[str, Any]:
    context.watched_s = time.monotonic()
    return {"chair": _chair(context), "activity": context.activities.latest, "call": context.bulletin.call()}


def _chair(context: Context) -> dict[str, Any] | None:
    chair, status = context.chair, context.chair.status
    if status is None:
        return None
    config = context.config_in_use()
    fault, age_s = chair.fault or status.fault, chair.fault and round(time.monotonic() - chair.fault_at_s)
    return {name: getattr(status, name) for name in (*_PASSED_ON, *_BOUNDS)} | {
        "command": chair.command if status.state == "moving" else None,
        "gesture": chair.gesture,
        "fault": fault and {"reason": fault.reason, "advice": fault.advice, "age_s": age_s},
        "fault_is_the_headsets": bool(fault and not fault.lasting and fault.reason not in _ASKED_FOR),
        "model_title": title_of(status.model),
        "bounds": _BOUNDS,
        **context.bulletin.remarks.view(status.t),
        **prompt_view(status.prompt),
        "blink_channels": _blink_channels(status, config),
        "has_stop_switch": config.outputs.stop_switch is not None,
        **menu_view(config),
    }


def _blink_channels(status: Status, config: Config) -> list[str]:
    try:
        return [status.channels[column] for column in blink_columns(stream_of(status), config.blink)[0]]
    except BlinkpilotError:
        return list(status.channels)
