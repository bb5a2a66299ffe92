"""Which way blinks go, found from the signal.

A blink leaves a calm signal with a narrow tip. A headset's high-pass answers with a swing the other way that may be as
large, so size tells nothing: the direction that comes first does. Each such tip is a vote.
"""

import numpy as np

from blinkpilot.events import Notice
from blinkpilot.stream import Floats

STRIDE_S, SPAN_S = 1.0, 2.5  # how often the finder is shown the wave, and how much of it
_HALF_WIDTH_S = 0.11  # a blink's tip stands clear of the signal this long before and after it
_LEAD_S, _CALM_S = 0.31, 0.47
_LEAST_UV = 45.0
_FIRST_SHARE = _CALM_SHARE = 0.4  # of the largest tip
_LIKELY, _SURE, _MOST = 3, 7, 14  # votes ahead


class SignFinder:
    def __init__(self, rate_hz: float) -> None:
        self._half, self._lead, self._calm, self._stride = (
            max(1, round(seconds * rate_hz)) for seconds in (_HALF_WIDTH_S, _LEAD_S, _CALM_S, STRIDE_S)
        )
        self._votes = 0
        self.sign = 0  # +1 up, -1 down, 0 not yet known

    @property
    def sure(self) -> bool:
        return abs(self._votes) >= _SURE

    def push(self, wave: Floats) -> None:
        """Takes the last SPAN_S of the low-passed signal, every STRIDE_S."""
        self._votes = max(-_MOST, min(self._votes + self._vote(wave), _MOST))
        if self.sure or (not self.sign and abs(self._votes) >= _LIKELY):
            self.sign = 1 if self._votes > 0 else -1

    def _vote(self, wave: Floats) -> int:
        half, lead, stride = self._half, self._lead, self._stride
        middle = wave[half:-half]
        rises, falls = middle - wave[: -2 * half], middle - wave[2 * half :]
        heights = np.abs(rises + falls) - np.abs(rises - falls)  # twice the lesser of the two, where they agree
        at = stride + int(heights[stride : 2 * stride].argmax())
        height_uv = heights[at] / 2
        if height_uv < _LEAST_UV or heights[at] < heights[at - lead : at + lead].max():
            return 0
        first = at - lead + int((heights[at - lead : at + 1] > _FIRST_SHARE * heights[at]).argmax())
        before = middle[max(first - half - self._calm, 0) : first - half]
        if np.ptp(before) > _CALM_SHARE * height_uv:
            return 0
        return 1 if rises[first] > 0 else -1


def sign_name(sign: int) -> str:
    return "up" if sign > 0 else "down"


def contradiction(t: float, found: int, is_set: bool) -> Notice:
    """`is_set`: the sign in use comes from the settings, which calibrating cannot overrule."""
    name = sign_name(found)
    return Notice(
        t,
        "sign",
        f"the wearer's blinks go {name}, but they are being read as going {sign_name(-found)}",
        f'Stops may come late or never. Do not drive until you {"" if is_set else "calibrate, or "}set sign = "{name}" '
        "under [blink].",
    )
