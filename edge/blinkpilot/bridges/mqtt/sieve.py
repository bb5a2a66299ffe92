"""Which gestures a home may act on. The daemon reports them all, even those that it would not act on itself."""

from math import inf

from blinkpilot.control.protocol import Status
from blinkpilot.events import Answer, Event, Fault, Gesture, Offer, Prompt, Ready, State


class Sieve:
    """It passes a gesture that was begun on a good signal, with the chair at rest and no prompt to answer.

    So whatever the wearer does to stop, to answer or to work a tablet starts nothing in the home.
    """

    def __init__(self) -> None:
        self._good_t = self._rest_t = self._unprompted_t = inf  # since when each has held
        self._arming_t = inf

    def passes(self, gesture: Gesture) -> bool:
        return max(self._good_t, self._rest_t, self._unprompted_t) <= gesture.began_t < self._arming_t

    def hear(self, message: Status | Event | None) -> None:
        """Takes everything that the daemon says, and None when it is lost."""
        match message:
            case None:
                self._good_t = self._rest_t = self._unprompted_t = self._arming_t = inf
            case Status():
                self._take_stock(message)
            case Fault():
                self._good_t = inf
            case Ready(t=t):
                self._good_t = t
            case State(t=t, state="arming"):  # the triple that began it still counts, as it does for an action
                self._arming_t = t
            case State(t=t, state=state):
                self._rest_t, self._arming_t = t if state == "locked" else inf, inf
            case Offer(t=t):  # the menu opens only once the blinking that stopped the chair has died down
                self._rest_t = min(self._rest_t, t)
            case Prompt():
                self._unprompted_t = inf
            case Answer(t=t):
                self._unprompted_t = t

    def _take_stock(self, status: Status) -> None:
        """For what no event tells: how things stood when the daemon was found, and a hold."""
        self._good_t = min(self._good_t, status.t) if status.ready and not status.held else inf
        self._unprompted_t = inf if status.prompt else min(self._unprompted_t, status.t)
        if status.state == "locked" or status.offer:
            self._rest_t = min(self._rest_t, status.t)
