"""Why a run of blinks was not taken for a gesture, in words that the wearer can act on."""

from collections.abc import Callable
from typing import NamedTuple

from blinkpilot.features import Row
from blinkpilot.gestures.run_features import flawless


class Why(NamedTuple):
    reason: str
    advice: str


TOO_MANY = Why("too many blinks", "Stop after the second or the third blink.")
TOO_SLOW = Why("too slow", "Blink again as soon as the eyes are open, or calibrate for a slower pace.")
UNCLEAR = Why("the model could not count them", "Blink firmly and evenly, or calibrate.")
TOO_FAINT = Why("too faint", "Blink more firmly, and check that the electrode touches clean skin.")
UNEVEN_SIZE = Why("uneven in size", "Make each blink as firm as the first, and open the eyes fully between them.")
UNEVEN_RHYTHM = Why("uneven in rhythm", "Keep the same pace from the first blink to the last.")
MOVEMENT = Why("hidden by movement", "Keep the head, the jaw and the gaze still while blinking.")
AMID_BLINKS = Why("amid other blinks", "Keep the eyes still for a second, then try again.")
_FAULTS = {  # and the features that show each
    TOO_FAINT: ("size", "snr", "size_of_usual", "height"),
    TOO_SLOW: ("longest_gap",),
    UNEVEN_SIZE: ("least_of_most", "rise_least_of_most", "top_spread", "ignored_share", "width_spread", "likeness"),
    UNEVEN_RHYTHM: ("gap_spread",),
    MOVEMENT: ("after", "detour", "muscle"),
    AMID_BLINKS: ("before", "quiet_before", "lone_lately", "crowded_lately"),
}


def why_refused(confidences: Callable[[list[Row]], list[float]], features: Row) -> Why:
    """The fault whose mending would raise the model's confidence most."""
    mended = confidences([flawless(features, names) for names in _FAULTS.values()])
    return list(_FAULTS)[mended.index(max(mended))]
