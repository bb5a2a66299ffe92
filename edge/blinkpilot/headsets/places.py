"""Where an electrode is, in a carer's words."""

import re
from collections.abc import Sequence

from blinkpilot.stream import channel_key

_EARS = {"tp9": "left", "tp10": "right", "a1": "left", "a2": "right", "m1": "left", "m2": "right"}
_FOREHEAD = re.compile(r"(fp|af)(z|[0-9]{1,2})")
_CLOSE_TO_MIDDLE = ("fp1", "fp2")  # a MindWave's only sensor is Fp1, and nobody would call it the left one


def place(channel: str, sided: bool = False) -> str:
    """`sided` tells two sensors on the forehead apart. Odd numbers are on the wearer's left."""
    key = channel_key(channel)
    if key in _EARS:
        return f"the {_EARS[key]} ear"
    if not (match := _FOREHEAD.fullmatch(key)):
        return f"sensor {channel}"
    if match[2] == "z" or (key in _CLOSE_TO_MIDDLE and not sided):
        return "the forehead"
    return f"the {'left' if int(match[2]) % 2 else 'right'} of the forehead"


def places(channels: Sequence[str]) -> str:
    words = " and ".join(dict.fromkeys(map(place, channels)))
    return words.replace("the left ear and the right ear", "both ears")
