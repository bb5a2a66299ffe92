"""What the wearer hears and sees. Each sign has a rhythm of its own, so that neither pitch nor colour is needed.

A rhythm is written with ' for a click, . for a short note, - for a medium one and = for a long one.
"""

from enum import IntEnum
from itertools import cycle
from typing import NamedTuple

_NOTE_S = {"'": 0.03, ".": 0.08, "-": 0.24, "=": 0.7}
_GAP_S = {"'": 0.03, ".": 0.08, "-": 0.08, "=": 0.12}
LOW, MIDDLE, HIGH, TOP = 523.0, 784.0, 1047.0, 1568.0  # Hz


class Rank(IntEnum):
    """A sign is never cut short by a lower one, unless that is a cue: a late cue is a wrong one."""

    CUE = 0
    NEWS = 1
    LOCK = 2
    FAULT = 3
    ALARM = 4


class Step(NamedTuple):
    pitch_hz: float  # 0 is silence
    length_s: float


class Sign(NamedTuple):
    words: str
    rhythm: str
    pitches_hz: tuple[float, ...]  # taken in turn
    rank: Rank = Rank.NEWS
    waits: bool = False  # for the sign before it to end
    always_spoken: bool = False  # even where speech is off

    def steps(self) -> list[Step]:
        notes = zip(self.rhythm, cycle(self.pitches_hz))
        return [step for note, pitch in notes for step in (Step(pitch, _NOTE_S[note]), Step(0, _GAP_S[note]))]


NO_HEADSET = Sign("no headset", "==", (MIDDLE, LOW), Rank.FAULT)
CONNECTED = Sign("headset connected", ".=", (LOW, MIDDLE))
READY = Sign("ready", "..=", (LOW, MIDDLE, HIGH), waits=True)
ARMING = Sign("keep still", "'", (MIDDLE,), Rank.CUE)
ARMED = Sign("armed", "''''''", (LOW, LOW, MIDDLE, MIDDLE, HIGH, HIGH))
LOCKED = Sign("locked", "=.", (MIDDLE, LOW), Rank.LOCK)
MOVING = Sign("going", "'-", (MIDDLE, TOP), Rank.CUE)
STOPPED = Sign("stopped", "-'", (HIGH, LOW))
BLOCKED = Sign("blocked", "'-'", (LOW,))
SWITCHED_ON = Sign("on", "''-", (MIDDLE, MIDDLE, HIGH))
SWITCHED_OFF = Sign("off", "-''", (HIGH, MIDDLE, MIDDLE))
FAULT = Sign("fault", "=..", (LOW,), Rank.FAULT)
STOP_SWITCH = Sign("the stop switch is open", "=--", (LOW,), Rank.FAULT)
OUTPUT_FAILED = Sign("an output has failed", "=.-.", (LOW,), Rank.FAULT)
LOW_BATTERY = Sign("the headset's battery is low", "---.", (TOP, HIGH, MIDDLE, LOW), waits=True)
KEYBOARD = Sign("keyboard", "'.'.", (HIGH, MIDDLE))
SPEAKING = Sign("", "''", (HIGH, TOP), Rank.LOCK, always_spoken=True)
CALL = Sign("help", "...---..." * 2, (TOP,), Rank.ALARM)
ALARM = Sign("wake up", "-" * 32, (TOP, HIGH), Rank.ALARM)  # ten seconds

OFFERS = {
    "forward": Sign("forward", "-", (HIGH,), Rank.CUE),
    "left": Sign("left", "-.", (HIGH, MIDDLE), Rank.CUE),
    "right": Sign("right", ".-", (MIDDLE, HIGH), Rank.CUE),
    "reverse": Sign("reverse", "--", (LOW,), Rank.CUE),
    "bear left": Sign("bear left", "-..", (HIGH, MIDDLE, MIDDLE), Rank.CUE),
    "bear right": Sign("bear right", ".'-", (MIDDLE, MIDDLE, HIGH), Rank.CUE),
    "help": Sign("help", ".-.", (TOP,), Rank.CUE),
    "lock": Sign("lock", "=", (LOW,), Rank.CUE),
}
PROMPTS = {
    "blink1": Sign("once", ".", (TOP,), Rank.CUE),
    "blink2": Sign("twice", "..", (TOP,), Rank.CUE),
    "blink3": Sign("three times", "...", (TOP,), Rank.CUE),
}


def makers_offer(item: str, place: int) -> Sign:
    """For the maker's own menu items, counted from 0: two short notes and a medium one, then three, and so on."""
    return Sign(item, "." * (place + 2) + "-", (MIDDLE * 1.125 ** min(place, 8),), Rank.CUE)


def other_prompt(label: str) -> Sign:
    return Sign("no blink" if label == "blink0" else label, "-'-", (TOP,), Rank.CUE)


def _repeated(sign: Sign) -> list[Step]:
    return [*sign.steps(), Step(0, 2.0)]


# What the status light does between signs, for as long as the situation lasts.
GLOWS = {
    "settling": [Step(1, 0.08), Step(0, 2.0)],
    "locked": [Step(1, 1.0), Step(0, 1.0)],
    "arming": [Step(0, 1.0)],
    "armed": [Step(1, 1.0)],
    "offering": [Step(0, 1.0)],
    "keyboard": [Step(1, 1.0), Step(0, 0.15)],
    "moving": [Step(1, 0.25), Step(0, 0.25)],
    **{sign.words: _repeated(sign) for sign in (NO_HEADSET, FAULT, STOP_SWITCH, OUTPUT_FAILED)},
}
