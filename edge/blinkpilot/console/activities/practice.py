"""A chair on the screen, steered by a Session of its own. Its wheels are numbers, and reach no output."""

import asyncio
import itertools
import math
import time
from collections import deque
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from blinkpilot.config import Config
from blinkpilot.console.activities.activity import Activity, outcome, signal_from
from blinkpilot.console.context import Context
from blinkpilot.console.live import stream_of
from blinkpilot.control.protocol import Samples
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Drive, Event, Gesture, Offer, Prompt, State
from blinkpilot.models.bundle import load_bundle
from blinkpilot.recording.cues import instruction
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.session import Session
from blinkpilot.stream import StreamInfo

# The wearer cannot unlock the real chair during practice, so a forgotten one must end by itself.
LONGEST_S = 15 * 60.0
UNWATCHED_S = 15.0

_ROOM_M = (6.0, 4.5)
_TARGETS_M = ((3.0, 3.2), (1.0, 3.2), (1.0, 1.0), (5.0, 1.0), (5.0, 3.4))
_FULL_SPEED_M_S = 1.0
_TRACK_M = 0.7  # between the wheels; with the default settings, a whole turn is a quarter circle
_REACH_M = 0.5


@dataclass
class Pose:
    x_m: float = 3.0
    y_m: float = 0.8
    heading_rad: float = math.pi / 2


class Room:
    def __init__(self) -> None:
        self.pose, self.reached = Pose(), 0
        self._targets = itertools.cycle(_TARGETS_M)
        self._target = next(self._targets)
        self._trail = deque([(self.pose.x_m, self.pose.y_m)], maxlen=40)

    def roll(self, wheels: tuple[float, float], seconds: float) -> None:
        pose = self.pose
        left_m, right_m = (wheel * _FULL_SPEED_M_S * seconds for wheel in wheels)
        pose.heading_rad += (right_m - left_m) / _TRACK_M
        x_m = pose.x_m + (left_m + right_m) / 2 * math.cos(pose.heading_rad)
        y_m = pose.y_m + (left_m + right_m) / 2 * math.sin(pose.heading_rad)
        pose.x_m, pose.y_m = place = _off_the_wall(x_m, _ROOM_M[0]), _off_the_wall(y_m, _ROOM_M[1])
        if math.dist(place, self._trail[-1]) > 0.2:
            self._trail.append((round(place[0], 2), round(place[1], 2)))
        if math.dist(place, self._target) < _REACH_M:
            self.reached += 1
            self._target = next(self._targets)

    def view(self) -> dict[str, Any]:
        east_m, north_m = self._target[0] - self.pose.x_m, self._target[1] - self.pose.y_m
        quarter = round((math.atan2(north_m, east_m) - self.pose.heading_rad) / (math.pi / 2)) % 4
        side = ("ahead", "to the left", "behind", "to the right")[quarter]
        return {
            "room_m": _ROOM_M,
            "chair": self.pose,
            "target": self._target,
            "trail": list(self._trail),
            "reached": self.reached,
            "bearing": f"{math.hypot(east_m, north_m):.0f} m {side}",
        }


def _off_the_wall(place_m: float, side_m: float) -> float:
    return min(max(place_m, _TRACK_M / 2), side_m - _TRACK_M / 2)


async def practise(context: Context, activity: Activity) -> dict[str, Any]:
    info, room, began_s = stream_of(context.chair.status), Room(), time.monotonic()
    config = context.config_in_use()
    session = await asyncio.to_thread(_new_session, config, info)
    said: dict[str, str | None] = dict.fromkeys(("prompt", "command", "gesture"))
    context.watched_s = time.monotonic()
    async with signal_from(context.chair) as receive:
        while time.monotonic() < min(began_s + LONGEST_S, context.watched_s + UNWATCHED_S):
            message = await receive()
            if config != (config := context.config_in_use()):
                session = await asyncio.to_thread(_new_session, config, info)
            before_t = session.t
            events = session.push(message.chunk()) if isinstance(message, Samples) else session.stop(message.reason)
            room.roll(session.wheels, session.t - before_t)
            for event in events:
                await _announce(event, said, context, activity)
            shown = {"state": session.state, "ready": session.ready, "offer": session.offer, **said, **room.view()}
            activity.show("practice", first=instruction(config.drive.arm[0]), go=instruction(config.drive.go), **shown)
    return outcome("calm", "Practice ended by itself,", "so that the wearer can unlock the real chair again.")


def _new_session(config: Config, info: StreamInfo) -> Session:
    bundle = load_bundle(config.blink.model)
    if not (bundle.counts_blinks and config.drive.menu):
        raise BlinkpilotError("This set-up is not steered by blinks, so there is nothing to practise.")
    session = Session(replace(config, models=(), guards=()), Bundles(bundle))
    session.open(info)
    return session


async def _announce(event: Event, said: dict[str, str | None], context: Context, activity: Activity) -> None:
    match event:
        case Prompt():
            said["prompt"] = instruction(event.gesture)
            activity.sound("cue")
            await context.chair.cue(event.gesture)
        case Offer():
            activity.sound(event.item)
        case Gesture():
            said.update(prompt=None, gesture=event.name)
        case State():
            said["prompt"] = None
        case Drive():
            said["command"] = event.command
