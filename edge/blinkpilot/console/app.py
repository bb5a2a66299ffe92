"""The web application: its guard, its routes, and the page's files."""

import asyncio
import contextlib
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from blinkpilot.console.access import Access, add_headers
from blinkpilot.console.activity import Busy, sentence
from blinkpilot.console.chair import NotLocked
from blinkpilot.console.context import Context
from blinkpilot.console.folder import NotFound
from blinkpilot.console.routes import (
    CONTEXT,
    activities,
    answer,
    data,
    device,
    game,
    gestures,
    headset,
    history,
    models,
    park,
    progress,
    recordings,
    settings,
    status,
    tablet,
)
from blinkpilot.control.client import NoDaemon
from blinkpilot.errors import BlinkpilotError

PAGE = Path(__file__).with_name("page")
MAX_BODY_BYTES = 1 << 20  # of any request but an upload
_FOR_CARERS = (status, activities, progress, park, settings, gestures, history, data, headset, device, tablet)
_FOR_RESEARCH = (recordings, models, game)
ROUTES = [route for subject in (*_FOR_CARERS, *_FOR_RESEARCH) for route in subject.routes]
_STATUSES = {NotFound: 404, Busy: 409, NotLocked: 503, NoDaemon: 503}


def make_app(context: Context, access: Access) -> web.Application:
    app = web.Application(middlewares=[access.middleware(), _explain], client_max_size=MAX_BODY_BYTES)
    app[CONTEXT] = context
    app[headset.FOUND] = {}
    app.add_routes(ROUTES)
    app.router.add_get("/", _index)
    app.router.add_static("/page", PAGE)
    app.on_response_prepare.append(add_headers)
    app.cleanup_ctx.append(_following)
    device.manage(app, access)
    return app


async def _index(_: web.Request) -> web.FileResponse:
    return web.FileResponse(PAGE / "index.html")


@web.middleware
async def _explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except BlinkpilotError as error:
        return answer({"error": sentence(error)}, _STATUSES.get(type(error), 400))
    except web.HTTPError as error:
        return answer({"error": f"{error.reason}."}, error.status)
    except OSError as error:
        return answer({"error": f"The disk could not be used: {error.strerror}. Delete old recordings."}, 500)


async def _following(app: web.Application) -> AsyncIterator[None]:
    context = app[CONTEXT]
    for unfinished in context.recordings.path.glob(f"{recordings.UPLOADING}*"):  # left by a power cut
        shutil.rmtree(unfinished, ignore_errors=True)
    context.bulletin.recall(context.kept_path)
    with context.chair.listening(context.live.hear), context.chair.listening(context.bulletin.hear):
        following = asyncio.create_task(context.chair.follow())
        yield
        context.activities.end()
        await context.activities.ended()
        following.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await following
