"""The HTTP routes, a module for each subject. None of them can arm or drive: the control socket has no such request."""

from typing import Any, TypeVar

import msgspec
from aiohttp import web

from blinkpilot.console.context import Context
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import convert

CONTEXT = web.AppKey("context", Context)
NAME = "{name:[^/]+}"

T = TypeVar("T")


def answer(value: Any, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


async def body_of(request: web.Request, shape: type[T]) -> T:
    try:
        return convert(msgspec.json.decode(await request.read()), shape, "The request")
    except (ValueError, RecursionError):
        raise BlinkpilotError("The request is not JSON.") from None


def query_of(request: web.Request, shape: type[T]) -> T:
    try:
        return msgspec.convert({key: value for key, value in request.query.items() if value}, shape, strict=False)
    except msgspec.ValidationError as error:
        raise BlinkpilotError(f"The request's query is wrong: {error}.") from None
