"""Pairing a tablet with the keyboard bridge, and choosing its keys."""

from typing import Any

from aiohttp import web
from msgspec.structs import replace

from blinkpilot.choices import readable_choices
from blinkpilot.console.choosing import take_up
from blinkpilot.console.context import Context
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.console.system.stillness import at_rest
from blinkpilot.control.keyboard import KeyboardRequest, NoKeyboard, ask_keyboard
from blinkpilot.errors import BlinkpilotError
from blinkpilot.settings.keyboard import USAGES, Keys
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()


class KeyChoice(Section, frozen=True):
    keys: Keys | None  # None returns to the configuration file's


@routes.get("/api/tablet")
async def tablet(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    try:
        keyboard = await ask_keyboard(context.data_path, KeyboardRequest("status"))
    except NoKeyboard:
        keyboard = None
    return answer({"keyboard": keyboard} | _keys(context))


@routes.post("/api/tablet/pairing")
async def pair(request: web.Request) -> web.Response:
    return await _ask(request.app[CONTEXT], KeyboardRequest("pair"))


@routes.delete("/api/tablet/{address}")
async def forget(request: web.Request) -> web.Response:
    return await _ask(request.app[CONTEXT], KeyboardRequest("forget", request.match_info["address"]))


@routes.put("/api/tablet/keys")
async def choose_keys(request: web.Request) -> web.Response:
    context, choice = request.app[CONTEXT], await body_of(request, KeyChoice)
    if choice.keys == {}:
        raise BlinkpilotError("Give at least one gesture a key.")
    keys = None if choice.keys == context.config.keyboard.keys else choice.keys
    await at_rest(context, lambda: take_up(context, lambda old: replace(old, keys=keys)))
    return answer(_keys(context))


async def _ask(context: Context, request: KeyboardRequest) -> web.Response:
    return answer(await at_rest(context, lambda: ask_keyboard(context.data_path, request)))


def _keys(context: Context) -> dict[str, Any]:
    choices = readable_choices(context.kept_path)
    return {
        "keys": choices.keys or context.config.keyboard.keys,
        "chosen": bool(choices.keys),
        "taught": [each.name for each in choices.gestures if each.does not in ("double", "triple")],
        "key_names": list(USAGES),
        "in_menu": context.config_in_use().drive.keyboard,
    }
