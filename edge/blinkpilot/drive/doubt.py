"""How much proof each thing needs, given what the wearer has done since the chair last started."""

from blinkpilot.drive.challenge import MOST_BREAKS, Demand
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import Wearer
from blinkpilot.events import Gesture

SURE = 0.99  # the recogniser's confidence in a gesture that needs no second opinion
_RISK_TO_ARM, _RISK_TO_GO, _RISK_IF_HARMLESS = 1e-3, 0.1, 0.2
_CALM_PER_S = 0.001  # of habit
_BLINKING_ON_S = 2.3  # a choice this soon after a stop that looked deliberate is more of the same


class Doubt:
    def __init__(self, settings: DriveSettings, wearer: Wearer) -> None:
        self._settings, self._wearer = settings, wearer
        self.clear()

    def clear(self) -> None:
        self.wary = False  # the next start is to be confirmed
        self.unasked = 0  # bursts that led to nothing: one may be the stop, and more are blinking on

    def count(self, blinks: int) -> None:
        """Takes note of a burst that led to nothing. A flutter is blinking on by itself."""
        self.wary = True
        self.unasked += 1 + (blinks > 3)

    def lapsed(self) -> None:
        """A choice was not confirmed, so it too was blinking on."""
        self.unasked += 2

    def waives(self, gesture: Gesture, item: str) -> bool:
        """Whether the gesture that chose an item is proof enough. It is for a calm wearer's certain triple."""
        calm = not self.wary and self._wearer.habit_per_s(gesture.t) <= _CALM_PER_S
        return not self._settings.moves(item) or (calm and gesture.name == "blink3" and gesture.confidence >= SURE)

    def to_begin(self, purpose: str) -> Demand:
        return Demand(purpose, self._settings.arm[1:], _RISK_TO_ARM)

    def to_leave(self) -> Demand:
        return Demand("leave", ("blink2",), _RISK_IF_HARMLESS, breaks=0)

    def to_take(self, item: str) -> Demand:
        if not self._settings.moves(item):
            return Demand("go", ("blink2",), _RISK_IF_HARMLESS, item, breaks=0)
        soon = self.unasked and self._wearer.beat.pause_s < _BLINKING_ON_S
        # One answer can be had by luck: from a wearer who meant to stop, or where a double both chooses and confirms.
        lucky = self.unasked or self._settings.go == "blink2"
        breaks = MOST_BREAKS if soon or self.unasked > 1 else 2 if lucky else 1
        return Demand("go", ("blink2",), _RISK_TO_GO, item, breaks)
