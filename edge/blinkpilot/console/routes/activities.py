"""Starting and ending activities. Each kind of order is a class, which carries itself out."""

import asyncio
import time
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from aiohttp import web
from msgspec import Meta

from blinkpilot.console.activities import jobs
from blinkpilot.console.activities.game import ROUND_S, play_with_keys, play_with_model
from blinkpilot.console.activities.practice import practise
from blinkpilot.console.activities.recording import dated, record_cued
from blinkpilot.console.activities.stops import check_stops
from blinkpilot.console.activities.teaching import teach
from blinkpilot.console.activity import Activity, outcome
from blinkpilot.console.catalogue import summary_of
from blinkpilot.console.context import Context
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.console.routes.models import recipe_menu
from blinkpilot.errors import BlinkpilotError
from blinkpilot.recording.cues import BLINKS, calibration_plan, cue_plan
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

Outcome = dict[str, Any]
Names = Annotated[tuple[Annotated[str, Meta(max_length=200)], ...], Meta(max_length=200)]
Length = Annotated[float, Meta(ge=2, le=1800)]  # the chair is locked for all of it


class Order(Section, frozen=True, tag_field="kind", tag=str.lower):
    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        raise NotImplementedError


class Record(Order, frozen=True):
    name: str = ""
    labels: Names = BLINKS
    seconds: Length = 80.0
    every_s: Annotated[float, Meta(ge=1, le=60)] = 2.0

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        if not self.labels:
            raise BlinkpilotError("Tick at least one thing to ask the wearer for.")
        plan = cue_plan(self.labels, self.seconds, self.every_s)
        path = await record_cued(context, activity, self.name.strip().removesuffix(".edf") or dated("Recording"), plan)
        return outcome("good", "Recorded.", f"It is saved as {path.name}.")


class Calibrate(Order, frozen=True):
    recording: str | None = None  # None makes a new one

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        if self.recording:
            path = context.recordings.find(self.recording)
        else:
            path = await record_cued(context, activity, dated("Calibration"), calibration_plan())
        return await jobs.calibrate(context, activity, path)


class Train(Order, frozen=True):
    recipe: str
    recordings: Names
    signals: Names | None = None
    statistics: Names | None = None

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        if not self.recordings:
            raise BlinkpilotError("Tick at least one recording to learn from.")
        arguments = await _from_menu(recipes=(self.recipe,), signals=self.signals, statistics=self.statistics)
        paths = [context.recordings.find(name) for name in self.recordings]
        result = await jobs.train(context, activity, self.recipe, [*paths, *arguments])
        summary = await asyncio.to_thread(summary_of, context.models.find(result["model"]))
        return result | {"usable": not summary.refusal}


class Practice(Order, frozen=True):
    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        return await practise(context, activity)


class Stops(Order, frozen=True):
    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        return await check_stops(context, activity)


class Gesture(Order, frozen=True):
    name: Annotated[str, Meta(max_length=200)]
    recording: str | None = None  # None makes a new one

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        return await teach(context, activity, self.name, self.recording)


class Teach(Order, frozen=True):
    seconds: Length = 300.0
    recipe: str = "motor-game"

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        arguments = await _from_menu(recipes=(self.recipe,))
        path = await play_with_keys(context, activity, self.seconds)
        return await jobs.train(context, activity, "Game", [path, *arguments])


class Adapt(Order, frozen=True):
    model: str

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        model = await _game_model(context, self.model)
        path = await play_with_keys(context, activity, ROUND_S)
        return await jobs.train(context, activity, "Game, tuned", [path, "--from", model])


class Play(Order, frozen=True):
    model: str

    async def carry_out(self, context: Context, activity: Activity) -> Outcome:
        return await play_with_model(context, activity, await _game_model(context, self.model))


ORDERS: Any = Record | Calibrate | Train | Practice | Stops | Gesture | Teach | Adapt | Play


@routes.post("/api/activity")
async def start(request: web.Request) -> web.Response:
    """Answers at once. How it went, a refusal included, is the activity's outcome in the state."""
    context = request.app[CONTEXT]
    order: Order = await body_of(request, ORDERS)
    kind = str(order.__struct_config__.tag)
    on_a_page = context.pages > 0  # a script need not watch what it starts

    def unwatched_s() -> float:
        return time.monotonic() - context.watched_s if on_a_page else 0.0

    return answer(context.activities.start(kind, partial(order.carry_out, context), unwatched_s), 202)


@routes.delete("/api/activity")
async def end(request: web.Request) -> web.Response:
    activities = request.app[CONTEXT].activities
    activities.end()
    await activities.ended()
    return answer({"activity": activities.latest})


async def _from_menu(**chosen: tuple[str, ...] | None) -> list[str]:
    """Flags for `train`. Only names on the menu pass, since a recipe could otherwise be any file."""
    menu, arguments = await asyncio.to_thread(recipe_menu), []
    for what, names in chosen.items():
        if names is None:
            continue
        if not names or not set(names) <= set(menu[what]):
            raise BlinkpilotError(f"Choose at least one of the {what}: {', '.join(menu[what])}.")
        arguments += ["--recipe" if what == "recipes" else f"--{what}", ",".join(names)]
    return arguments


async def _game_model(context: Context, name: str) -> Path:
    path = context.models.find(name)
    if not (await asyncio.to_thread(summary_of, path)).plays_the_game:
        raise BlinkpilotError(f"{path.stem} does not tell left from right. Teach a model first.")
    return path
