"""The command line's slow commands, as niced children, so that neither STOP nor the daemon waits for them."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import msgspec

from blinkpilot.console.activities.recording import dated
from blinkpilot.console.activities.verdicts import calibration_verdict, training_verdict
from blinkpilot.console.activity import Activity
from blinkpilot.console.child import child
from blinkpilot.console.context import Context
from blinkpilot.errors import BlinkpilotError

_NICENESS = 15
_STAGES = {
    "reading": "Reading the recordings…",
    "testing": "Testing on parts that were kept back…",
    "fitting": "Learning…",
    "reporting": "Writing the report…",
}


async def run_command(arguments: Sequence[str | Path], hear: Callable[[dict[str, Any]], None] = lambda _: None) -> None:
    """Passes each JSON line to `hear`. If the command fails, raises its message."""
    pipe = asyncio.subprocess.PIPE
    async with child([str(argument) for argument in arguments], _NICENESS, pipe, pipe) as process:
        assert process.stdout
        assert process.stderr
        said = asyncio.create_task(process.stderr.read())
        async for line in process.stdout:
            with contextlib.suppress(msgspec.DecodeError):
                hear(msgspec.json.decode(line, type=dict))
        text = (await said).decode(errors="replace")
        if status := await process.wait():
            raise _failure(str(arguments[0]), status, text)


def _failure(command: str, status: int, said: str) -> BlinkpilotError:
    last_line = said.strip().rpartition("\n")[2]
    if last_line.startswith("blinkpilot: "):
        return BlinkpilotError(last_line.removeprefix("blinkpilot: "))
    logging.getLogger(__name__).error("%s ended with status %d:\n%s", command, status, said)
    return BlinkpilotError("The work broke off. Memory may have run out, so try fewer or shorter recordings.")


async def calibrate(context: Context, activity: Activity, recording: Path) -> dict[str, Any]:
    model, current = context.models.unused(dated("Personal"), ".bundle"), context.config_in_use().blink.model
    result = await fit(context, activity, ["calibrate", recording, *(["--model", current] if current else [])], model)
    return calibration_verdict(result) | _made(model)


async def train(context: Context, activity: Activity, title: str, arguments: Sequence[str | Path]) -> dict[str, Any]:
    model = context.models.unused(dated(title), ".bundle")
    result = await fit(context, activity, ["train", *arguments, "--report", model.with_suffix(".html")], model)
    return training_verdict(result) | _made(model)


async def fit(context: Context, activity: Activity, arguments: list[str | Path], model: Path) -> dict[str, Any]:
    result: dict[str, Any] = {}

    def hear(line: dict[str, Any]) -> None:
        if line.get("event") == "progress":
            activity.show("work", text=_STAGES.get(line["stage"], "Working…"), fraction=line["fraction"])
        else:
            result.update(line)

    activity.show("work", text="Starting. The wearer can rest now…")
    try:
        with context.chair.hearing_calls():
            await run_command([*arguments, *context.config_arguments, "-o", model, "--json"], hear)
    except BlinkpilotError as error:
        raise without_folder(error, context.recordings.path) from None
    return result


def without_folder(error: BlinkpilotError, folder: Path) -> BlinkpilotError:
    """The page knows files by their names alone."""
    return BlinkpilotError(str(error).replace(f"{folder}/", ""))


def _made(model: Path) -> dict[str, Any]:
    return {"model": model.name, "report": model.with_suffix(".html").exists()}
