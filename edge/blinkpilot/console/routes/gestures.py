"""Taught gestures, and choosing what each does."""

import asyncio
from typing import Any

from aiohttp import web

from blinkpilot.choices import Choices, readable_choices
from blinkpilot.choices.gestures import ChosenGesture, Deed, actions_on_offer
from blinkpilot.console.catalogue import summary_of
from blinkpilot.console.choosing import take_up
from blinkpilot.console.context import Context
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.drive.settings import Name
from blinkpilot.errors import BlinkpilotError
from blinkpilot.session.taught import may_start_a_motor
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()


class Use(Section, frozen=True):
    model: str
    name: Name
    does: Deed | None  # None stops using it
    switch: Name | None = None


@routes.get("/api/gestures")
async def gestures(request: web.Request) -> web.Response:
    return answer(await asyncio.to_thread(_listed, request.app[CONTEXT]))


@routes.put("/api/gestures")
async def use(request: web.Request) -> web.Response:
    context, wanted = request.app[CONTEXT], await body_of(request, Use)
    if wanted.does:
        await asyncio.to_thread(_require_allowed, context, wanted)
    await context.change(lambda: take_up(context, lambda old: _revised(context, old, wanted)))
    return answer(await asyncio.to_thread(_listed, context))


def _listed(context: Context) -> dict[str, Any]:
    """A chosen gesture whose file is lost is listed too, so that it can be given up."""
    config, chosen = context.config, readable_choices(context.kept_path).gestures
    uses = {(context.data_path / each.bundle, each.name): each for each in chosen}
    paths = (path for path in context.models.files() if str(path) not in config.gestures)
    taught = {(path, name): shortfall for path in paths for name, shortfall in summary_of(path).taught}
    rows = [
        {"model": path.name, "title": path.stem, "name": name, "shortfall": taught.get((path, name))}
        | {"lost": (path, name) not in taught, "does": use and use.does, "switch": use and use.switch}
        for path, name in dict.fromkeys([*uses, *taught])
        for use in [uses.get((path, name))]
    ]
    switches = [
        {"name": name, "needs_test": may_start_a_motor(config, action), "while_locked": action.while_locked}
        for name, action in actions_on_offer(config).items()
    ]
    moves = bool(config.outputs.motors.directions())
    return {"gestures": rows, "switches": switches, "arms": bool(context.config_in_use().drive.items), "moves": moves}


def _require_allowed(context: Context, wanted: Use) -> None:
    """In a carer's words. The daemon makes the same checks whenever it loads the choices."""
    path, offered = context.models.find(wanted.model), actions_on_offer(context.config)
    if wanted.name not in (taught := dict(summary_of(path).taught)):
        raise BlinkpilotError(f"{path.stem} holds no gesture called “{wanted.name}”.")
    starts = wanted.does in ("double", "triple")
    if wanted.does == "action":
        if wanted.switch not in offered:
            raise BlinkpilotError("Choose one of the switches that are offered.")
        starts = may_start_a_motor(context.config, offered[wanted.switch])
    if starts and (shortfall := taught[wanted.name]):
        raise BlinkpilotError(f"“{wanted.name}” may not start anything that moves, because {shortfall}.")


def _revised(context: Context, old: Choices, wanted: Use) -> Choices:
    """It takes the place of an older gesture of its name, and of whichever stood in for the same blinks."""
    bundle = f"{context.models.path.name}/{wanted.model}"
    if not wanted.does:
        return old.changed(
            gestures=[each for each in old.gestures if (each.bundle, each.name) != (bundle, wanted.name)]
        )
    place = wanted.does if wanted.does in ("double", "triple") else None
    kept = [each for each in old.gestures if each.name != wanted.name and each.does != place]
    switch = wanted.switch if wanted.does == "action" else None
    return old.changed(gestures=[*kept, ChosenGesture(bundle, wanted.name, wanted.does, switch)])
