"""The [drive], [[actions]], [[models]] and [[guards]] tables. No value within these bounds breaks a safety rule."""

from math import ceil
from typing import Annotated, Literal

from msgspec import Meta, field

from blinkpilot.tomlfile import Section

DIRECTIONS = ("forward", "left", "right", "reverse")
GESTURES = ("blink1", "blink2", "blink3")
BEARINGS = ("bear left", "bear right")  # forward, with a small change of heading at the start
_FEWEST_ARMING_BLINKS = 6  # a triple and one prompted double still happen by themselves

Deliberate = Literal["blink2", "blink3"]
Name = Annotated[str, Meta(min_length=1, max_length=40)]
Phrase = Annotated[str, Meta(min_length=1, max_length=100)]
Speed = Annotated[float, Meta(gt=0, le=1)]  # a share of full power
MotionSeconds = Annotated[float, Meta(ge=0.2, le=30)]
ScanSeconds = Annotated[float, Meta(ge=0.8, le=6)]
Confidence = Annotated[float, Meta(ge=0, le=1)]


class DriveSettings(Section, frozen=True):
    arm: Annotated[tuple[Deliberate, ...], Meta(max_length=4)] = ("blink3", "blink2", "blink2")
    go: Deliberate = "blink3"
    menu: Annotated[tuple[Name, ...], Meta(max_length=12)] = (*DIRECTIONS, "lock")
    scan_s: ScanSeconds = 1.5
    quiet_s: Annotated[float, Meta(ge=0.8, le=3)] = 1.0
    answer_s: Annotated[float, Meta(ge=1, le=3)] = 2.0
    idle_s: Annotated[float, Meta(ge=5, le=120)] = 30.0
    ramp_s: Annotated[float, Meta(ge=0.1, le=5)] = 0.8
    forward_speed: Speed = 0.5
    reverse_speed: Speed = 0.3
    turn_speed: Speed = 0.35
    forward_s: MotionSeconds = 6.0
    reverse_s: MotionSeconds = 2.0
    turn_s: MotionSeconds = 2.0
    cruise_s: Annotated[float, Meta(ge=0, le=120)] = 0.0  # if set, forward goes on so long while check-ins are answered
    check_s: Annotated[float, Meta(ge=2, le=8)] = 4.0
    bear_s: Annotated[float, Meta(ge=0, le=3)] = 1.25
    call: bool = True
    call_switch: Name | None = None  # None is the switch named "bell", if there is one
    phrases: Annotated[tuple[Phrase, ...], Meta(max_length=12)] = ()
    keyboard: bool = False
    keyboard_idle_s: Annotated[float, Meta(ge=10, le=3600)] = 300.0
    double: Name | None = None  # a taught gesture that stands in for it
    triple: Name | None = None
    stop_on: Annotated[tuple[Name, ...], Meta(max_length=8)] = ()

    def __post_init__(self) -> None:
        if sum(int(name[-1]) for name in self.arm) < _FEWEST_ARMING_BLINKS:
            raise ValueError(f"arm needs {_FEWEST_ARMING_BLINKS} blinks in all, or natural blinking would arm it")
        if (round_s := self.quiet_s + len(self.menu) * self.scan_s) > self.idle_s:
            raise ValueError(
                f"with this scan_s it would lock before the whole menu was offered. Write `idle_s = {ceil(round_s)}` "
                "beside it, or lower it"
            )
        for phrase in self.phrases:
            if phrase in (*DIRECTIONS, *BEARINGS, *GESTURES, "lock", "stop", "help", "keyboard"):
                raise ValueError(f"the phrase '{phrase}' is the name of a command. Give it a capital letter")
        if self.double and self.double == self.triple:
            raise ValueError(f"'{self.double}' cannot stand in for both the double and the triple. Remove one")

    @property
    def items(self) -> tuple[str, ...]:
        """The menu as it is offered: whatever the other settings add to it comes last."""
        wanted = [*self.phrases, *["keyboard"] * self.keyboard]
        wanted += ["help"] * (self.call and bool(self.menu or wanted))
        return (*self.menu, *(item for item in wanted if item not in self.menu))

    def moves(self, item: str) -> bool:
        return item in DIRECTIONS or (item in BEARINGS and self.bear_s > 0)


class ActionSettings(Section, frozen=True):
    when: Name  # a gesture, or a name in the menu or in a model's commands
    switch: Name
    do: Literal["on", "off", "toggle", "pulse"]
    pulse_s: Annotated[float, Meta(ge=0.05, le=60)] = 1.0
    while_locked: bool = False


class ModelSettings(Section, frozen=True):
    bundle: str
    commands: dict[str, Name] = field(default_factory=dict)  # label: a direction, stop, lock or an action's `when`
    confidence: Annotated[float, Meta(ge=0.5, le=1)] = 0.8
    dwell_s: Annotated[float, Meta(ge=0.2, le=600)] = 1.0


class GuardSettings(Section, frozen=True):
    bundle: str
    labels: Annotated[tuple[str, ...], Meta(min_length=1)]
    confidence: Confidence = 0.8
    dwell_s: Annotated[float, Meta(ge=0, le=600)] = 2.0
    while_locked: bool = True  # False: no alarm for a nap in a parked chair
