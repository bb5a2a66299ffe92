"""Why a run of blinks was not taken for a gesture, in words that the wearer can act on."""

from typing import NamedTuple

import numpy as np

from blinkpilot.features import Row
from blinkpilot.gestures.run_features import flawless
from blinkpilot.models.onnx_model import OnnxModel


class Why(NamedTuple):
    reason: str
    advice: str


TOO_MANY = Why("too many blinks", "Stop after the second or the third blink.")
TOO_SLOW = Why("too slow", "Blink again as soon as the eyes are open, or calibrate for a slower pace.")
UNCLEAR = Why("the model could not count them", "Blink firmly and evenly, or calibrate.")
_FAULTS = {
    Why("too faint", "Blink more firmly, and check that the electrode touches clean skin."): (
        "size", "snr", "size_of_usual", "height",
    ),
    TOO_SLOW: ("longest_gap",),
    Why("uneven in size", "Make each blink as firm as the first, and open the eyes fully between them."): (
        "least_of_most", "rise_least_of_most", "top_spread", "ignored_share", "width_spread", "likeness",
    ),
    Why("uneven in rhythm", "Keep the same pace from the first blink to the last."): ("gap_spread",),
    Why("hidden by movement", "Keep the head, the jaw and the gaze still while blinking."): (
        "after", "detour", "muscle",
    ),
    Why("amid other blinks", "Keep the eyes still for a second, then try again."): (
        "before", "quiet_before", "lone_lately", "crowded_lately",
    ),
}  # fmt: skip


def why_refused(model: OnnxModel, features: Row) -> Why:
    """The fault whose mending would raise the model's confidence most."""
    mended = np.array([flawless(features, names) for names in _FAULTS.values()])
    return list(_FAULTS)[int(model.probabilities(mended)[:, 1].argmax())]
