"""Listing, downloading, uploading and labelling recordings."""

import asyncio
import os
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from aiohttp import web
from msgspec import Meta

from blinkpilot.console.activities import labelling as labels
from blinkpilot.console.activities.jobs import run_command, without_folder
from blinkpilot.console.activity import Busy
from blinkpilot.console.context import Context
from blinkpilot.console.folder import checked_name, version_of
from blinkpilot.console.live import channel_to_show
from blinkpilot.console.routes import CONTEXT, NAME, answer, body_of, query_of
from blinkpilot.console.routes.status import SignalQuery
from blinkpilot.console.upload import receive, require_room
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Recording, open_recording
from blinkpilot.files.edf.header import BDF_MAGIC, EDF_MAGIC
from blinkpilot.models.bundle import load_bundle
from blinkpilot.storage import sync_folder
from blinkpilot.tomlfile import Section

routes = web.RouteTableDef()

MAX_UPLOAD_BYTES = 100 << 20
UPLOADING = ".upload-"  # starts the name of an unfinished upload's folder


class WindowQuery(SignalQuery, frozen=True):
    onset_s: labels.Seconds = 0.0
    duration_s: labels.Seconds = labels.WINDOW_S


class Relabelling(Section, frozen=True):
    version: str  # of the file that the changes were made to
    changes: Annotated[list[labels.Change], Meta(max_length=10_000)]


@routes.get("/api/recordings")
async def list_recordings(request: web.Request) -> web.Response:
    folder = request.app[CONTEXT].recordings
    listed = await asyncio.to_thread(lambda: [_summary(path, version_of(path)) for path in folder.files()])
    return answer({"recordings": listed, "max_upload_bytes": MAX_UPLOAD_BYTES})


@routes.get(f"/api/recordings/{NAME}")
async def download(request: web.Request) -> web.FileResponse:
    headers = {"Content-Type": "application/octet-stream", "Content-Disposition": "attachment"}
    return web.FileResponse(request.app[CONTEXT].recordings.find(request.match_info["name"]), headers=headers)


@routes.put(f"/api/recordings/{NAME}")
async def upload(request: web.Request) -> web.Response:
    context, name = request.app[CONTEXT], checked_name(request.match_info["name"])
    require_room(context.recordings.path, MAX_UPLOAD_BYTES, request.content_length or 0, request.content_length or 0)

    async def work() -> web.Response:
        with tempfile.TemporaryDirectory(dir=context.recordings.path, prefix=UPLOADING) as folder:
            await receive(request, Path(folder, name), MAX_UPLOAD_BYTES)
            try:
                return answer(await _adopt(context, Path(folder, name)), 201)
            except BlinkpilotError as error:
                hint = " That is done on a computer, with `blinkpilot convert`." if " --" in str(error) else ""
                raise BlinkpilotError(f"{without_folder(error, Path(folder))}{hint}") from None

    return await context.chair.while_locked(work)


@routes.get(f"/api/recordings/{NAME}/labels")
async def read_labels(request: web.Request) -> web.Response:
    context = request.app[CONTEXT]
    path, blink = finished_recording(context, request.match_info["name"]), context.config_in_use().blink

    def read() -> dict[str, Any]:
        version, bundle = version_of(path), load_bundle(blink.model)
        windows = labels.windows_of(recording := _opened(path, version))
        labels.suggest(windows, recording, bundle, blink)
        return {"version": version, "labels": labels.labels_for(recording, bundle), "windows": windows}

    return answer(await asyncio.to_thread(read))


@routes.patch(f"/api/recordings/{NAME}/labels")
async def change_labels(request: web.Request) -> web.Response:
    context, order = request.app[CONTEXT], await body_of(request, Relabelling)
    path = finished_recording(context, request.match_info["name"])

    def save() -> str:
        if version_of(path) != order.version:
            raise Busy("Nothing was saved, because the recording has changed since it was opened. Open it again.")
        labels.relabel(_opened(path, order.version), order.changes)
        return version_of(path)

    return answer({"version": await context.change(lambda: asyncio.to_thread(save))})


@routes.get(f"/api/recordings/{NAME}/signal")
async def window_signal(request: web.Request) -> web.Response:
    context, query = request.app[CONTEXT], query_of(request, WindowQuery)
    path, window = (
        context.recordings.find(request.match_info["name"]),
        labels.Window(query.onset_s, query.duration_s, None),
    )

    def view() -> dict[str, Any]:
        recording = _opened(path, version_of(path))
        channel = channel_to_show(recording.info, context.config.blink, query.channel)
        shown = labels.window_view(recording, window, channel, query.signals.split(","))
        return shown | {"channel": channel, "channels": recording.info.channels}

    return answer(await asyncio.to_thread(view))


def finished_recording(context: Context, name: str) -> Path:
    if (activity := context.activities.running) and activity.recording == name:
        raise Busy(f"{name} is still in use. Wait until that has ended.")
    return context.recordings.find(name)


@lru_cache(maxsize=2)
def _opened(path: Path, _version: str) -> Recording:
    try:
        return open_recording(path)
    except BlinkpilotError as error:
        raise without_folder(error, path.parent) from None


@lru_cache(maxsize=1024)
def _summary(path: Path, version: str) -> dict[str, Any]:
    about = {"name": path.name, "changed_at": path.stat().st_mtime}
    try:
        recording = _opened(path, version)
    except BlinkpilotError as error:
        return about | {"problem": str(error)}
    return about | {"seconds": recording.seconds, "labelled": len(recording.annotations)}


async def _adopt(context: Context, path: Path) -> dict[str, Any]:
    """EDF and BDF are kept byte for byte. Any other format is stored as EDF+, so that it can hold labels."""
    with path.open("rb") as file:
        suffix = {EDF_MAGIC: ".edf", BDF_MAGIC: ".bdf"}.get(file.read(len(EDF_MAGIC)))
    if suffix:
        kept, notes = path, list((await asyncio.to_thread(open_recording, path)).notes)
    else:
        (output := path.with_name(".converted")).mkdir()
        await run_command(["convert", path, "-o", output / "converted.edf"])
        [kept], notes = output.iterdir(), ["It was converted to EDF+."]
        require_room(context.recordings.path, MAX_UPLOAD_BYTES, 0, 0)  # a zip may have unpacked to much more
    with kept.open("rb") as file:
        await asyncio.to_thread(os.fsync, file.fileno())
    target = kept.rename(context.recordings.unused(path.stem, suffix or kept.suffix))
    await asyncio.to_thread(sync_folder, target.parent)
    return {"name": target.name, "notes": notes}
