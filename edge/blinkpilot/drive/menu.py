"""The menu: after a quiet gap each item is offered in turn, and a gesture takes the one that it was a reaction to."""

from math import inf

from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import QUICKEST_S, STILL_S, Wearer, reaction_s
from blinkpilot.events import Burst, Event, Offer

_FINISHING_S = 0.75  # from the last blink of a gesture to its report


class Menu:
    def __init__(self, settings: DriveSettings, wearer: Wearer, events: list[Event], t: float) -> None:
        self._settings, self._events = settings, events
        self._too_early_s = max(QUICKEST_S, 0.6 * wearer.usual_reaction_s)
        self._offers: list[Offer] = []
        self._blink_t = -inf
        self.due_t = t + settings.quiet_s

    @property
    def offer(self) -> str | None:
        return self._offers[-1].item if self._offers else None

    @property
    def opened_t(self) -> float:
        return self._offers[0].t if self._offers else inf

    def advance(self, t: float) -> None:
        """Call at `due_t`."""
        items = self._settings.items
        self._offers.append(offer := Offer(t, items[len(self._offers) % len(items)]))
        self._events.append(offer)
        # A call for help that comes a little late must not take "forward".
        self.due_t = t + self._settings.scan_s * (2 if offer.item == "help" else 1)

    def blink(self, peak_t: float) -> None:
        if not self._offers:
            self.due_t = max(self.due_t, peak_t + self._settings.quiet_s)
        elif (
            peak_t - self._blink_t <= STILL_S
        ):  # a gesture is under way, and a startle at the next offer would spoil it
            self.due_t = max(self.due_t, peak_t + _FINISHING_S)
        self._blink_t = peak_t

    def chosen_by(self, burst: Burst) -> str | None:
        count = int(self._settings.go[-1])
        for offer in reversed(self._offers):
            if reaction_s(burst, offer.t, count) >= self._too_early_s:
                return offer.item
        return None
