"""Teaching a gesture: cues, then rest, then the trainer's verdict in a carer's words."""

import asyncio
from typing import Any

from blinkpilot.console.activities import jobs
from blinkpilot.console.activities.recording import dated, record_cued
from blinkpilot.console.activity import Activity, outcome
from blinkpilot.console.context import Context
from blinkpilot.drive.settings import BEARINGS, DIRECTIONS
from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.models.bar import LEAST_HIT_SHARE
from blinkpilot.recording.cues import Cue, cue_plan

TRIES, REST_S = 18, 180.0
_EVERY_S = 5.0  # time for a slow wearer to react, make it and be still again
_MOST_FALSE_PER_HOUR = 60  # for a gesture that works a lamp or stops the chair
_AGAIN = "Check the headset's contact and teach it again, making it firmly and the same way each time."
_OTHER = "Choose something that the wearer does not do by chance, such as a long blink or a jaw clench."


async def teach(context: Context, activity: Activity, name: str, recording: str | None) -> dict[str, Any]:
    """From a new recording, unless one is named."""
    name = " ".join(name.split())
    await asyncio.to_thread(_require_name, context, name)
    if recording:
        path = context.recordings.find(recording)
    else:
        path = await record_cued(context, activity, dated(name), teaching_plan(name))
    model = context.models.unused(dated(name), ".bundle")
    result = await jobs.fit(context, activity, ["train", path, "--recipe=gesture", f"--labels={name}"], model)
    return teaching_verdict(result["gestures"][name]) | {"model": model.name, "name": name}


def teaching_plan(name: str) -> tuple[Cue, ...]:
    tries = cue_plan([name], TRIES * _EVERY_S, _EVERY_S)
    return (*tries, Cue(tries[-1].end_s, REST_S, "natural"))


def teaching_verdict(result: dict[str, Any]) -> dict[str, Any]:
    """`result` is one gesture's part of the last line of `train --json`."""
    hits, made, false = result["hits"], result["made"], result["false"]
    message = f"It was found {hits} times out of {made}, and went off unasked {_times(false)}."
    delay = [("Delay after it ends", f"{result['median_delay_s']:.1f} s")] if hits else []
    figures = [*delay, ("Rest with a good signal", f"{result['rest_s'] / 60:.1f} min")]
    if result["may_drive"]:
        return outcome("good", "It works.", message, next="Choose what it does.", figures=figures, usable=True)
    if hits < LEAST_HIT_SHARE * made:
        return outcome("bad", "It is missed too often.", message, next=_AGAIN, figures=figures, usable=False)
    if false > max(_MOST_FALSE_PER_HOUR * result["hours"], 1):
        return outcome("bad", "It goes off by itself.", message, next=_OTHER, figures=figures, usable=False)
    message = f"{message} It may not arm or drive, because {result['shortfall']}."
    advice = "Use it to stop or to ring the bell, or teach it again."
    return outcome(
        "warn", "It works, but not well enough to drive.", message, next=advice, figures=figures, usable=True
    )


def _times(count: int) -> str:
    return {0: "at no time", 1: "once", 2: "twice"}.get(count, f"{count} times")


def _require_name(context: Context, name: str) -> None:
    """Now, and not after five minutes of the wearer's effort."""
    if not name or "," in name:
        raise BlinkpilotError("Give the gesture a name with no commas, such as “long blink”.")
    commands = (*DIRECTIONS, *BEARINGS, *context.config_in_use().drive.items, "lock", "stop", "help", "keyboard")
    if name in commands:
        raise BlinkpilotError(f"“{name}” is the name of a command. Name the gesture after what the wearer does.")
    load_module("blinkpilot_trainer.gestures.takes").require_name(name)
