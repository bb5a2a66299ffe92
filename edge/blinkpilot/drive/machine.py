"""Permission to move: locked -> arming -> armed <-> moving, and from anywhere back to locked.

Every method takes the time, in seconds of the stream, and appends what it decided to `events`. Call
`advance(t)` before handing in anything that happened at `t`. Waits end at their own exact times, so the
decisions do not depend on how often `advance` is called.
"""

from collections.abc import Collection
from math import inf

from blinkpilot.drive.settings import ARMING_LIMIT_S, DriveSettings
from blinkpilot.events import Blink, Drive, Event, Gesture, Offer, Prompt, SecondBlink, State

SLOWEST_GESTURE_S = 3.2  # from its first peak to its report: a triple at 0.9 s a blink, and the wait for a fourth
SAME_PEAK_S = 0.1  # two detectors may time one peak this far apart


class Machine:
    def __init__(self, settings: DriveSettings, events: list[Event]) -> None:
        self._settings, self._events = settings, events
        self._motions = {  # (left wheel, right wheel, longest time)
            "forward": (settings.forward_speed, settings.forward_speed, settings.forward_s),
            "reverse": (-settings.reverse_speed, -settings.reverse_speed, settings.reverse_s),
            "left": (-settings.turn_speed, settings.turn_speed, settings.turn_s),
            "right": (settings.turn_speed, -settings.turn_speed, settings.turn_s),
        }
        self.state = "locked"
        self.entered_t = -inf  # when the state began; nothing begun earlier starts anything
        self._limit_t = inf  # when the state ends by itself
        self._next_t = inf  # when the next prompt or offer is due, or the answer to a prompt overdue
        self._cues: list[tuple[float, str]] = []  # what was prompted or offered in this state, and when
        self._answered = 0  # gestures of the arming sequence so far
        self._accepted_t = -inf  # the last peak of the last gesture that was acted on
        self.direction = ""  # of the latest motion
        self._blocked: Collection[str] = ()

    @property
    def offer(self) -> str | None:
        return self._cues[-1][1] if self.state == "armed" and self._cues else None

    @property
    def due_t(self) -> float:
        """When it next does something by itself."""
        return min(self._limit_t, self._next_t)

    def wheels(self, t: float) -> tuple[float, float]:
        if self.state != "moving":
            return 0.0, 0.0
        left, right, _ = self._motions[self.direction]
        ramp = min((t - self.entered_t) / self._settings.ramp_s, 1.0)
        return left * ramp, right * ramp

    def advance(self, t: float) -> None:
        while (due_t := self.due_t) <= t:
            if self.state == "moving":
                self.stop(due_t)
            elif due_t == self._limit_t or (self.state == "arming" and self._cues):
                self.lock(due_t)
            elif self.state == "arming":
                self._prompt(due_t)
            else:
                self._offer_next(due_t)

    def stop(self, t: float) -> None:
        """Ends a motion. The menu starts again after a quiet gap."""
        if self.state == "moving":
            self._events.append(Drive(t, "stop"))
            self._arm(t)

    def lock(self, t: float) -> None:
        if self.state == "moving":
            self._events.append(Drive(t, "stop"))
        self._enter("locked", t, inf)

    def block(self, t: float, directions: Collection[str]) -> None:
        """The directions that bumpers forbid from now on."""
        self._blocked = directions
        if self.direction in directions:
            self.stop(t)

    def blink(self, blink: Blink) -> None:
        if self.state == "arming":
            prompt_t = self._cues[0][0] if self._cues else inf
            if self._accepted_t + SAME_PEAK_S < blink.peak_t < prompt_t:
                self.lock(blink.t)
        elif self.state == "armed" and not self._cues:
            self._next_t = max(self._next_t, blink.peak_t + self._settings.quiet_s)

    def second_blink(self, blink: SecondBlink) -> None:
        # A pair within the gesture that started the motion is no order to stop. Its last blink and a new one are.
        if blink.began_t >= self._accepted_t - SAME_PEAK_S:
            self.stop(blink.t)

    def gesture(self, gesture: Gesture) -> str | None:
        """Acts on a gesture. Returns the menu item that it took, if any."""
        if gesture.name == "blink1":
            return None
        if self.state == "moving":
            self.stop(gesture.t)
        elif self.state == "armed":
            return self._choose(gesture)
        elif self.state == "arming":
            self._answer(gesture)
        elif self.at_rest_since(gesture.began_t):
            self._begin_arming(gesture)
        return None

    def at_rest_since(self, began_t: float) -> bool:
        """Whether something begun then may start anything: not if it was part of arming, moving or stopping."""
        if self.state == "armed":
            return bool(self._cues) and began_t >= self._cues[0][0]
        return self.state == "locked" and began_t > self.entered_t

    def take(self, t: float, item: str) -> None:
        """Carries out an item, when armed. One that is no direction only starts the menu again."""
        if self.state != "armed":
            return
        if item == "lock":
            self.lock(t)
        elif item in self._blocked:
            self._events.append(Drive(t, "stop"))
            self._arm(t)
        elif item in self._motions:
            self.direction = item
            self._events.append(Drive(t, item))
            self._enter("moving", t, t + self._motions[item][2])
        else:
            self._arm(t)

    def _enter(self, state: str, t: float, limit_t: float, next_t: float = inf) -> None:
        if state != self.state:
            self._events.append(State(t, state))
        self.state, self.entered_t, self._limit_t, self._next_t, self._cues = state, t, limit_t, next_t, []

    def _begin_arming(self, gesture: Gesture) -> None:
        limit_t = gesture.began_t + ARMING_LIMIT_S
        if self._settings.menu and gesture.name == self._settings.arm[0] and gesture.t < limit_t:
            self._answered = 0
            self._accept(gesture, limit_t)

    def _prompt(self, t: float) -> None:
        wanted = self._settings.arm[self._answered]
        self._events.append(Prompt(t, wanted))
        self._cues.append((t, wanted))
        self._next_t = t + self._settings.answer_s + SLOWEST_GESTURE_S

    def _answer(self, gesture: Gesture) -> None:
        for prompt_t, wanted in self._cues:
            if gesture.name == wanted and 0 <= gesture.began_t - prompt_t <= self._settings.answer_s:
                self._accept(gesture, self._limit_t)
                return
        self.lock(gesture.t)
        self._begin_arming(gesture)  # a wearer who missed the prompt may be starting over

    def _accept(self, gesture: Gesture, limit_t: float) -> None:
        self._answered += 1
        self._accepted_t = gesture.ended_t
        if self._answered == len(self._settings.arm):
            self._arm(gesture.t)
        else:
            self._enter("arming", gesture.t, limit_t, max(gesture.t, gesture.ended_t + self._settings.quiet_s))

    def _arm(self, t: float) -> None:
        self._enter("armed", t, t + self._settings.idle_s, t + self._settings.quiet_s)

    def _offer_next(self, t: float) -> None:
        item = self._settings.menu[len(self._cues) % len(self._settings.menu)]
        self._events.append(Offer(t, item))
        self._cues.append((t, item))
        self._next_t = t + self._settings.scan_s

    def _choose(self, gesture: Gesture) -> str | None:
        offered = [item for offer_t, item in self._cues if offer_t <= gesture.began_t]
        if gesture.name != self._settings.go or not offered:
            return None
        self._accepted_t = gesture.ended_t
        self.take(gesture.t, offered[-1])
        return offered[-1]
