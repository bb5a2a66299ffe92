"""What a blink must amount to before it helps to stop the chair.

The floor follows the wearer's natural blinks and the noise, up to a cap for the headset. What is known of their
deliberate blinks, from calibration and from each arming, can only lower it.
"""

from collections import deque
from math import inf
from statistics import median

_SHARE = 0.45  # of a usual blink's size
_UNKNOWN_UV, _LOWEST_UV = 60.0, 45.0
_NOISE_MARGIN, _CLEAN_MARGIN = 8.0, 15.0  # times the noise
_AGREEMENT = 0.4  # of the channel that rose most, every other must show this share
_GAP_S = 0.62


class Floor:
    def __init__(self, headsets_blink_uv: float, calibrated_uv: float | None, calibrated_gap_s: float) -> None:
        self.usual_uv = self._headsets_uv = headsets_blink_uv
        self._cap_uv, self._own_uv = _SHARE * headsets_blink_uv, _UNKNOWN_UV
        self._natural_uv: deque[float] = deque(maxlen=15)
        self._calibrated = (_SHARE * (calibrated_uv or inf), _AGREEMENT, max(_GAP_S, 1.07 * calibrated_gap_s))
        self._answers: deque[tuple[float, float, float]] = deque(maxlen=4)
        self._deliberate_uv, self.agreement, self.gap_s = self._calibrated

    def size_uv(self, noise_uv: float) -> float:
        return min(max(self._own_uv, _NOISE_MARGIN * noise_uv), self._cap_uv, self._deliberate_uv)

    def closing_uv(self, high_passed: bool) -> float:
        """How high closing eyes go, where a glance upwards goes less high. A high-pass adds a dip to a blink's size."""
        blink_uv = min(max(self.usual_uv, 0.75 * self._headsets_uv), 1.25 * self._headsets_uv)
        return min(blink_uv, self._deliberate_uv / _SHARE) * (0.5 if high_passed else 0.75)

    def saw_blink(self, size_uv: float, noise_uv: float) -> None:
        if size_uv >= _CLEAN_MARGIN * noise_uv:
            self._natural_uv.append(size_uv)
            if len(self._natural_uv) >= 3:
                self.usual_uv = median(self._natural_uv)
                self._own_uv = max(_SHARE * self.usual_uv, _LOWEST_UV)

    def saw_answer(self, size_uv: float, agreement: float, gap_s: float) -> None:
        """Takes the smallest blink of a gesture that answered a prompt, its least agreement, and its widest gap."""
        self._answers.append((_SHARE * size_uv, min(0.6 * agreement, agreement - 0.25), 1.35 * gap_s))
        sizes_uv, agreements, gaps_s = zip(self._calibrated, *self._answers, strict=True)
        self._deliberate_uv, self.agreement, self.gap_s = min(sizes_uv), min(agreements), max(gaps_s)
