"""What has happened, across restarts, and the flight records that are kept of what was not meant."""

import asyncio
import contextlib
import time
from datetime import tzinfo
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from aiohttp import web
from msgspec import Meta
from msgspec.structs import asdict

from blinkpilot.console.folder import Folder, NotFound
from blinkpilot.console.routes import CONTEXT, NAME, answer, body_of, query_of
from blinkpilot.errors import BlinkpilotError
from blinkpilot.flight.recorder import WRITE_EVERY_S
from blinkpilot.history import clock, kept, log
from blinkpilot.history.account import Happening, days, happenings
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

_BY_THE_WEARER = ("armed", "motion", "action", "call")
_SAME_TIME_S = 60.0


class HistoryQuery(Section, frozen=True):
    day: str | None = None  # such as 2026-03-01
    sure: bool | None = None
    zone: str | None = None  # such as Europe/London; by default the device's
    limit: Annotated[int, Meta(ge=0, le=10_000)] = 200


class TrueTime(Section, frozen=True):
    now: Annotated[float, Meta(ge=1.7e9, le=1e10)]  # Unix time


class Complaint(Section, frozen=True):
    id: str | None = None  # None is the latest thing that the wearer seemed to ask for


@routes.get("/api/history")
async def history(request: web.Request) -> web.Response:
    return answer(await asyncio.to_thread(_account, request.app[CONTEXT].kept_path, query_of(request, HistoryQuery)))


@routes.post("/api/history/clock")
async def tell_the_time(request: web.Request) -> web.Response:
    """Dates everything since the device was switched on. Its own clock is left alone."""
    folder, told = request.app[CONTEXT].kept_path, log.now("clock", at=(await body_of(request, TrueTime)).now)

    def note() -> None:
        known = [each.at - each.up_s for each in log.read(folder) if (each.kind, each.boot) == ("clock", clock.boot())]
        if not known or abs(known[-1] - (told.at - told.up_s)) > _SAME_TIME_S:
            log.append(folder, [told])

    await asyncio.to_thread(note)
    return answer({"now": told.at})


@routes.post("/api/history/not-meant")
async def not_meant(request: web.Request) -> web.Response:
    """Stops and locks first: whoever presses this does not want it to go on."""
    context = request.app[CONTEXT]
    folder, wanted = context.kept_path, (await body_of(request, Complaint)).id if request.can_read_body else None
    asked_at = time.time()
    with contextlib.suppress(BlinkpilotError):  # the record of a crash is worth keeping too
        await context.chair.stop()
    history = await asyncio.to_thread(lambda: happenings(log.read(folder)))
    candidates = [each for each in history if each.kind in _BY_THE_WEARER and wanted in (None, each.id)]
    if not candidates:
        raise NotFound(f"The history holds no {'such ' * bool(wanted)}arming, motion, switching or call to mark.")
    await _written_since(folder, candidates[-1], asked_at)
    name = await asyncio.to_thread(kept.keep, folder, candidates[-1])
    await asyncio.to_thread(log.append, folder, [log.now("not_meant", name or "", about=candidates[-1].id)])
    return answer({"about": candidates[-1], "record": name})


@routes.get(f"/api/history/kept/{NAME}")
async def download(request: web.Request) -> web.FileResponse:
    path = _kept(request.app[CONTEXT].kept_path).find(request.match_info["name"])
    return web.FileResponse(path, headers={"Content-Type": "application/zip", "Content-Disposition": "attachment"})


def _kept(folder: Path) -> Folder:
    return Folder(folder / kept.FOLDER, (".zip",))


def _account(folder: Path, query: HistoryQuery) -> dict[str, Any]:
    history = happenings(log.read(folder), _zone(query.zone))
    complaints = {each.about: each for each in history if each.kind == "not_meant"}
    records = {path.name for path in _kept(folder).files()}
    shown = [each for each in reversed(history) if query.day in (None, each.day) and query.sure in (None, each.sure)]
    return {
        "days": days(history),
        "entries": [asdict(each) | {"not_meant": each.id in complaints} for each in shown[: query.limit]],
        "more": len(shown) > query.limit,
        "kept": [each for each in reversed(complaints.values()) if each.detail in records],
        "last_problem": next((each for each in reversed(history) if each.kind in ("fault", "alarm", "crash")), None),
    }


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):  # the phone's list of zones is not ours
        return None


async def _written_since(folder: Path, happening: Happening, at: float) -> None:
    """The recorder gathers some seconds before it writes them, though a stop usually makes it write at once."""
    if happening.flight is not None and happening.flight == kept.newest_record(folder):
        path = kept.record_path(folder, happening.flight)
        with contextlib.suppress(TimeoutError, OSError):
            async with asyncio.timeout(WRITE_EVERY_S + 1):
                while path.stat().st_mtime < at:
                    await asyncio.sleep(0.05)
