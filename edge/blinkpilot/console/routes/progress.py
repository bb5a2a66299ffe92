"""The steps of setting up, and the scores of practice. Neither changes what the daemon does."""

import asyncio
from typing import cast, get_args

from aiohttp import web
from msgspec.structs import asdict

from blinkpilot.console.folder import NotFound
from blinkpilot.console.progress import Step, mark_step, practice_scores, steps_done
from blinkpilot.console.routes import CONTEXT, answer

routes = web.RouteTableDef()


@routes.get("/api/setup")
async def setup(request: web.Request) -> web.Response:
    return answer({"done": await asyncio.to_thread(steps_done, request.app[CONTEXT].kept_path)})


@routes.put("/api/setup/{step}")
async def tick(request: web.Request) -> web.Response:
    if (step := request.match_info["step"]) not in get_args(Step):
        raise NotFound(f"There is no such step. The steps are {', '.join(get_args(Step))}.")
    return answer({"done": await asyncio.to_thread(mark_step, request.app[CONTEXT].kept_path, cast(Step, step))})


@routes.get("/api/practice")
async def practice(request: web.Request) -> web.Response:
    scores = await asyncio.to_thread(practice_scores, request.app[CONTEXT].kept_path)
    return answer({"scores": [asdict(score) | {"points": score.points, "tries": score.tries} for score in scores]})
