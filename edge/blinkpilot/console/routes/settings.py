"""The settings that may be changed in the field. No route passes a ceiling."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from aiohttp import web

from blinkpilot.choices import Choices, readable_choices
from blinkpilot.choices.overlay import menu_items, overrides
from blinkpilot.console import settings
from blinkpilot.console.choosing import take_up
from blinkpilot.console.context import Context
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()


class Preset(Section, frozen=True):
    name: Literal["usual", "slower", "slowest"]


@routes.get("/api/settings")
async def read(request: web.Request) -> web.Response:
    return answer(_sheet(request.app[CONTEXT]))


@routes.patch("/api/settings")
async def change(request: web.Request) -> web.Response:
    context, asked = request.app[CONTEXT], await body_of(request, dict[str, Any])
    changes = {key: value for key, value in asked.items() if value is not None}
    await _revise(context, lambda old: settings.revised(context.config, old, changes))
    values = settings.values_of(context.config_in_use())
    return answer({key: values[key] for key in ("sensitivity", "scan_s", *changes)})


@routes.post("/api/settings/preset")
async def use_preset(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], (await body_of(request, Preset)).name

    def revise(old: Choices) -> Choices:
        return settings.revised(context.config, old, settings.preset(context.config, context.config_in_use(), name))

    await _revise(context, revise)
    return answer(_sheet(context))


@routes.delete("/api/settings")
async def reset(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    await _revise(context, lambda old: settings.reset(context.config, old))
    return answer(_sheet(context))


async def _revise(context: Context, revise: Callable[[Choices], Choices]) -> None:
    await context.change(lambda: take_up(context, revise))


def _sheet(context: Context) -> dict[str, Any]:
    config, in_use, status = context.config, context.config_in_use(), context.chair.status
    if status is None:  # what the daemon will take up when it starts
        with suppress(BlinkpilotError):
            in_use = readable_choices(context.kept_path).laid_over(config)
    return {
        "values": settings.values_of(in_use),
        "configured": settings.values_of(config),
        "bounds": settings.bounds_of(config),
        "menu_items": menu_items(config),
        "useful": settings.useful_keys(config),
        "preset": settings.preset_in_use(config, in_use),
        "overrides": [
            {"key": key, "configured": configured, "value": value}
            for key, (configured, value) in overrides(config, in_use).items()
        ],
        "trouble": status and status.trouble,
        "play": context.play,
    }
