"""The box-catching game's keys, models and scores. Its rounds are activities."""

import asyncio
import time
from importlib.util import find_spec
from typing import Any

from aiohttp import web
from msgspec.structs import replace

from blinkpilot.console.activities.game_rules import Rating, read_scores, write_scores
from blinkpilot.console.catalogue import summary_of
from blinkpilot.console.folder import NotFound
from blinkpilot.console.routes import CONTEXT, answer, body_of
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()


class Keys(Section, frozen=True):
    left: bool = False
    right: bool = False


class Verdict(Section, frozen=True):
    rating: Rating


@routes.put("/api/game/keys")
async def hold_keys(request: web.Request) -> web.Response:
    keys = await body_of(request, Keys)
    label = ("none", "left", "right", "both")[keys.left + 2 * keys.right]
    request.app[CONTEXT].keys = label, time.monotonic()
    return answer({"label": label})


@routes.get("/api/game")
async def game(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]

    def read() -> dict[str, Any]:
        return {
            "models": [path.name for path in context.models.files() if summary_of(path).plays_the_game],
            "recipes": ["motor-game", *(["motor-game-cnn"] if find_spec("torch") else [])],
            "scores": read_scores(context.data_path),
        }

    return answer(await asyncio.to_thread(read))


@routes.put(r"/api/game/{round:\d{1,6}}/rating")
async def rate(request: web.Request) -> web.Response:
    context, number, verdict = request.app[CONTEXT], int(request.match_info["round"]), await body_of(request, Verdict)

    def save() -> None:
        if number >= len(scores := read_scores(context.data_path)):
            raise NotFound("There is no such round.")
        scores[number] = replace(scores[number], rating=verdict.rating)
        write_scores(context.data_path, scores)

    await context.change(lambda: asyncio.to_thread(save))
    return answer(verdict)
