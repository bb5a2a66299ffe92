"""Recording the daemon's signal, with cues."""

import asyncio
import contextlib
import math
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any

from blinkpilot.console.activity import Activity, signal_from
from blinkpilot.console.context import Context
from blinkpilot.console.live import stream_of
from blinkpilot.control.protocol import Samples
from blinkpilot.files import Annotation
from blinkpilot.recording.cues import Cue, CueRunner, instruction
from blinkpilot.recording.recorder import Recorder
from blinkpilot.stream import Chunk

_FRESH_S = 0.9  # a cue is lit for this long, so that a repeat of the last one shows as new


class CuedRecording:
    """A Recorder on a thread of its own, because an SD card can take seconds to write and STOP must not wait."""

    def __init__(self, recorder: Recorder, on_disk: Callable[..., "asyncio.Future[Any]"]) -> None:
        self._recorder, self._on_disk = recorder, on_disk
        self.path = recorder.path

    async def add(self, chunk: Chunk) -> float:
        """Returns the seconds recorded so far."""
        await self._on_disk(self._recorder.add, chunk)
        return self._recorder.seconds

    def mark(self, annotations: Iterable[Annotation]) -> None:
        for annotation in annotations:
            self._on_disk(self._recorder.mark, annotation)


@contextlib.asynccontextmanager
async def new_tape(context: Context, activity: Activity, stem: str) -> AsyncIterator[CuedRecording]:
    info, path = stream_of(context.chair.status), context.recordings.unused(stem, ".edf")
    disk = ThreadPoolExecutor(1)  # one thread keeps the writes in order

    def on_disk(call: Callable[..., Any], *arguments: Any) -> "asyncio.Future[Any]":
        return asyncio.wrap_future(disk.submit(call, *arguments))

    opening = disk.submit(Recorder, path, info)
    try:
        tape = CuedRecording(await asyncio.wrap_future(opening), on_disk)
        activity.recording = tape.path.name
        yield tape
    finally:
        activity.show("work", text="Saving…")
        closing = on_disk(lambda: None if opening.cancelled() else opening.result().close())
        disk.shutdown(wait=False)
        await asyncio.shield(closing)
        if activity.recording and not tape.path.exists():  # it held no signal
            activity.recording = None


def dated(title: str) -> str:
    return f"{title} {datetime.now():%Y-%m-%d %H.%M}"


async def record_cued(context: Context, activity: Activity, stem: str, plan: Sequence[Cue]) -> Path:
    runner, cues_given, countdown_s = CueRunner(plan), 0, None
    async with new_tape(context, activity, stem) as tape, signal_from(context.chair) as receive:
        while not runner.done:
            if not isinstance(message := await receive(), Samples):
                continue
            now_s = await tape.add(message.chunk())
            begun, finished = runner.advance(now_s)
            tape.mark(finished)
            for cue in begun:
                await context.chair.cue(cue.label)
                cues_given += 1
                activity.sound("cue")
            if countdown_s != (countdown_s := max(0, math.ceil(plan[0].onset_s - now_s))) and countdown_s:
                activity.sound("tick")
            activity.show(
                "cues",
                countdown_s=countdown_s,
                instruction=instruction(runner.current.label) if runner.current else "Keep still",
                fresh=bool(runner.current and now_s < runner.current.onset_s + _FRESH_S),
                number=cues_given,
                elapsed_s=now_s,
                remaining_s=runner.remaining_s,
            )
    return tape.path
