"""What there is to aim for in practice. It is the same every day, so that days can be compared."""

import itertools
import math
from collections import deque
from dataclasses import dataclass
from typing import Any

from blinkpilot.config import Config
from blinkpilot.drive.settings import DIRECTIONS
from blinkpilot.events import Action, Drive, Event, Say

TARGETS = 5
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
    """A chair, and one target after another to drive it to."""

    def __init__(self) -> None:
        self.pose, self.reached = Pose(), 0
        self._targets = itertools.cycle(_TARGETS_M)
        self._target = next(self._targets)
        self._trail = deque([(self.pose.x_m, self.pose.y_m)], maxlen=40)

    def hear(self, event: Event) -> None:
        pass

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
            "task": f"Drive to target {self.reached + 1} of {TARGETS}.",
            "room_m": _ROOM_M,
            "chair": self.pose,
            "target": self._target,
            "trail": list(self._trail),
            "reached": self.reached,
            "bearing": f"{math.hypot(east_m, north_m):.0f} m {side}",
        }


def _off_the_wall(place_m: float, side_m: float) -> float:
    return min(max(place_m, _TRACK_M / 2), side_m - _TRACK_M / 2)


class Errands:
    """For what cannot be steered round a room, such as a switch box: one item after another to choose."""

    def __init__(self, config: Config) -> None:
        self._actions, self.reached = config.actions, 0
        seen_to_work = {*DIRECTIONS, *config.drive.phrases, *(action.when for action in config.actions)}
        self._items = itertools.cycle([item for item in config.drive.items if item in seen_to_work])
        self._wanted = next(self._items, None)
        self._heard_t = -math.inf

    def hear(self, event: Event) -> None:
        if event.t > self._heard_t and self._shows_it_was_chosen(event):
            self._heard_t, self._wanted = event.t, next(self._items)
            self.reached += 1

    def _shows_it_was_chosen(self, event: Event) -> bool:
        match event:
            case Drive(command=item) | Say(text=item):
                return item == self._wanted
            case Action():  # the end of a pulse is nobody's choice
                ways = {"on", "pulse", "toggle"} if event.on else {"off", "toggle"}
                return any((a.when, a.switch) == (self._wanted, event.switch) and a.do in ways for a in self._actions)
        return False

    def roll(self, wheels: tuple[float, float], seconds: float) -> None:
        pass

    def view(self) -> dict[str, Any]:
        task = f"Target {self.reached + 1} of {TARGETS}: choose “{self._wanted}”." if self._wanted else "Arm it."
        return {"task": task, "reached": self.reached}


def course_for(config: Config) -> Room | Errands:
    return Room() if {"forward", "left", "right"} <= set(config.drive.menu) else Errands(config)
