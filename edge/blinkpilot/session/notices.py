"""What a carer should see to about the headset, said once in a while."""

from math import inf

from blinkpilot.events import Notice
from blinkpilot.headsets.places import place

LOW_PERCENT, NEARLY_EMPTY_PERCENT = 20, 10
REPEAT_S = 600.0


class Notices:
    """Outlives a stream, so that a link that comes and goes does not nag."""

    def __init__(self) -> None:
        self._said_t: dict[str, float] = {}

    def battery(self, t: float, percent: float) -> list[Notice]:
        if not percent <= LOW_PERCENT:
            return []
        nearly_empty = percent <= NEARLY_EMPTY_PERCENT
        if not self._due(t, "empty" if nearly_empty else "low"):
            return []
        if nearly_empty:
            self._said_t["low"] = t  # a reading that wavers round the limit is no news
        advice = f"Charge it {'now' if nearly_empty else 'soon'}: everything stops when the headset does."
        return [Notice(t, "battery", f"the headset's battery is low ({percent:.0f} %)", advice)]

    def channel(self, t: float, name: str) -> list[Notice]:
        if not self._due(t, f"channel {name}"):
            return []
        advice = "Blinkpilot works without it, but less surely. Seat that sensor on bare skin, clear of hair."
        return [Notice(t, "channel", f"no usable signal at {place(name, sided=True)}", advice)]

    def _due(self, t: float, subject: str) -> bool:
        if t - self._said_t.get(subject, -inf) < REPEAT_S:
            return False
        self._said_t[subject] = t
        return True
