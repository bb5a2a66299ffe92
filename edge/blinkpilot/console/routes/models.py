"""Models, their reports, and recipes."""

import asyncio
from pathlib import Path

from aiohttp import web

from blinkpilot.choices import STARTER, readable_choices
from blinkpilot.console.catalogue import list_models, switch_model, title_of
from blinkpilot.console.folder import checked_name
from blinkpilot.console.routes import CONTEXT, NAME, answer, body_of
from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.features.measures import PUBLISHED, STATISTICS
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

# A report quotes users' files, so it gets no script and no share in our origin.
_REPORT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


class ModelChoice(Section, frozen=True):
    name: str | None  # None is the configured model


@routes.get("/api/models")
async def models(request: web.Request) -> web.Response:
    return answer(await asyncio.to_thread(list_models, request.app[CONTEXT]))


@routes.get(f"/api/models/{NAME}/report")
async def report(request: web.Request) -> web.FileResponse:
    path = request.app[CONTEXT].reports.find(f"{Path(checked_name(request.match_info['name'])).stem}.html")
    return web.FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})


@routes.put("/api/model")
async def use_model(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], (await body_of(request, ModelChoice)).name
    choice = name if name in (None, STARTER) else str(context.models.find(name).relative_to(context.data_path))
    return answer({"title": title_of((await switch_model(context, choice)).model)})


@routes.post("/api/model/back")
async def switch_back(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    choices = await asyncio.to_thread(readable_choices, context.kept_path)
    if choices.previous_model == choices.model:
        raise BlinkpilotError("There is no earlier model to go back to.")
    return answer({"title": title_of((await switch_model(context, choices.previous_model)).model)})


@routes.get("/api/recipes")
async def recipes(_: web.Request) -> web.Response:
    return answer(await asyncio.to_thread(recipe_menu))


def recipe_menu() -> dict[str, list[str]]:
    """What `train` may be asked for. The first call imports SciPy."""
    return {
        "recipes": load_module("blinkpilot_trainer.recipes").recipe_names(),
        "signals": list(load_module("blinkpilot_trainer.recipes.mixtures").MIXTURES[1][0]),
        "statistics": list(dict.fromkeys([*PUBLISHED, *STATISTICS])),
    }
