"""Permission to move: locked -> arming -> armed <-> moving, and from anywhere back to locked.

Keyboard mode is entered from the menu, and leads only to locked.

Every method takes the time, in seconds of the stream, and appends what it decided to `events`. Call
`advance(t)` before handing in anything that happened at `t`. Waits end at their own exact times, so the
decisions do not depend on how often `advance` is called.
"""

from collections.abc import Collection
from math import inf, nextafter

from blinkpilot.drive.challenge import Challenge, Demand
from blinkpilot.drive.chance import Chance
from blinkpilot.drive.doubt import SURE, Doubt
from blinkpilot.drive.menu import Menu
from blinkpilot.drive.motion import Motion, is_blocked
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import Wearer, may_be_startle
from blinkpilot.events import Blink, Burst, Call, Drive, Event, Gesture, Halt, Key, Prompt, Say, State

SAME_PEAK_S = 0.1  # two detectors may time one peak this far apart
# The menu waits, or its next offer would cut these short.
_CALLING_S = 4.0
_SPEAKING_S = 0.08  # for each character of a phrase


class Machine:
    def __init__(self, settings: DriveSettings, wearer: Wearer, chance: Chance, events: list[Event]) -> None:
        self._settings, self._wearer, self._chance, self._events = settings, wearer, chance, events
        self.state = "locked"
        self.accepted_t = -inf  # the last peak of the last gesture that was acted on
        self.task: Challenge | Menu | Motion | None = None
        self._limit_t = inf  # when the state ends by itself
        self._rest_t = -inf  # nothing that was begun earlier starts anything
        self._blocked: tuple[str, ...] = ()
        self._doubt = Doubt(settings, wearer)
        self._shut_t = -inf  # when the eyes were last seen to close

    @property
    def offer(self) -> str | None:
        return self.task.offer if isinstance(self.task, Menu) else None

    @property
    def prompt(self) -> Prompt | None:
        return self.task.prompt if isinstance(self.task, Challenge | Motion) else None

    @property
    def direction(self) -> str | None:
        return self.task.item if isinstance(self.task, Motion) else None

    @property
    def due_t(self) -> float:
        """When it next does something by itself. A challenge is never cut short: it ends when answers fail."""
        if isinstance(self.task, Challenge):
            return self.task.due_t
        return min(self._limit_t, self.task.due_t if self.task else inf)

    def wheels(self, t: float) -> tuple[float, float]:
        return self.task.wheels(t) if isinstance(self.task, Motion) else (0.0, 0.0)

    def at_rest_since(self, began_t: float) -> bool:
        """Whether something begun then may start anything: not if it was part of arming, moving or stopping."""
        answering = self.state != "locked" and isinstance(self.task, Challenge) and began_t > self.task.asked_after_t
        return began_t >= self._rest_t and not answering

    def advance(self, t: float) -> None:
        while (due_t := self.due_t) <= t:
            task = self.task
            if task is None or (due_t == self._limit_t and not isinstance(task, Challenge)):
                self._run_out(due_t)
                continue
            task.advance(due_t)
            if isinstance(task, Menu):
                self._rest_t = task.opened_t
            elif isinstance(task, Challenge):
                self._conclude(due_t, task, due_t)
            elif task.unanswered:
                self.stop(due_t, "no answer")

    def stop(self, t: float, reason: str) -> None:
        """Ends a motion. The menu starts again after a quiet gap."""
        if self.state == "moving":
            self._doubt.wary = reason != "time is up"
            self._events.append(Drive(t, "stop", reason))
            self._open_menu(t)

    def lock(self, t: float, reason: str = "locked") -> None:
        if self.state == "moving":
            self._events.append(Drive(t, "stop", reason))
        self._enter("locked", t, None, inf)
        self._rest_t = nextafter(t, inf)

    def arm(self, t: float) -> None:
        self._doubt.clear()
        self._open_menu(t)

    def block(self, t: float, directions: Collection[str]) -> None:
        """The directions that bumpers forbid from now on."""
        self._blocked = tuple(directions)
        if self.direction and is_blocked(self.direction, self._blocked):
            self.stop(t, "blocked")

    def blink(self, blink: Blink) -> None:
        if isinstance(self.task, Motion):
            self.task.blink(blink.t, blink.peak_t)
        elif self.task:
            self.task.blink(blink.peak_t)

    def halt(self, halt: Halt) -> None:
        """The blinks that started the motion are no order to stop it, unless the eyes stayed shut after the last."""
        if halt.reason == "closed eyes":
            self._shut_t = halt.began_t
        if halt.reason == "closed eyes" or halt.began_t > self.accepted_t + SAME_PEAK_S:
            self.stop(halt.t, halt.reason)

    def burst(self, burst: Burst, may_arm: bool) -> str | None:
        """Takes two or more blinks, recognised as a gesture or not. Returns the item that they took, if any."""
        task, t = self.task, burst.t
        self._wearer.blinked(burst)
        if abs(burst.peaks_t[-1] - self._shut_t) < SAME_PEAK_S:  # a blink and closing eyes make no gesture
            return None
        if isinstance(task, Challenge):
            if task.burst(burst):
                self.accepted_t = burst.peaks_t[-1]
            item = self._conclude(t, task, burst.peaks_t[0])
            if item or self.state != "locked":
                return item
        if self.state == "locked":
            # A triple need only have the shape of one, or a wearer who blinks a lot could never begin.
            if len(burst.peaks_t) == 3 and burst.answer:
                self._begin(Gesture(t, "blink3", 0.0, burst.peaks_t[0], burst.peaks_t[-1]), may_arm)
        elif isinstance(task, Menu) and (item := task.chosen_by(burst)):
            self._challenge(self._doubt.to_take(item), t, burst.peaks_t[-1])
        elif self.state == "keyboard" and len(burst.peaks_t) > 3:
            self._challenge(self._doubt.to_leave(), t, burst.peaks_t[-1])
        elif self.state == "moving":  # it was a startle and an answer, or else its gesture is about to stop the chair
            self._wearer.charge(t, -1)
        elif self.state == "armed":
            # The burst that stopped the motion, or that came too late to, is no habit.
            if not self._doubt.unasked and burst.peaks_t[0] < self._rest_t:
                self._wearer.charge(t, -1)
            self._doubt.count(len(burst.peaks_t))
        return None

    def gesture(self, gesture: Gesture, may_arm: bool, shared: bool) -> str | None:
        """Takes a recognised double or triple, just after its burst. Returns the item that it took, if any.

        If it is `shared` with an action, it may have been meant for that alone.
        """
        t, settings, task = gesture.t, self._settings, self.task
        if isinstance(task, Motion):
            # The stop detector has been first, and can tell a startle at a check-in and its answer from a double.
            startled = gesture.name == "blink2" and may_be_startle(gesture.began_t, task.checked_t)
            if (not startled or gesture.confidence >= SURE) and gesture.began_t > self.accepted_t + SAME_PEAK_S:
                self.stop(t, "blinks")
                self._doubt.unasked = 1
        elif self.state == "locked":
            self._begin(gesture, may_arm)
        elif self.state == "armed" and isinstance(task, Challenge) and gesture.name == settings.go:
            if shared and settings.moves(task.demand.item):
                task.ask_more()
            elif self.at_rest_since(gesture.began_t) and self._doubt.waives(gesture, task.demand.item):
                return self.take(t, task.demand.item)
        return None

    def key(self, gesture: Gesture) -> None:
        """Takes any gesture. Single blinks come by themselves, so they do not keep keyboard mode going."""
        if self.state != "keyboard" or self.task or gesture.began_t <= self.accepted_t:
            return
        if gesture.name in self._settings.stop_on:  # the way out for a wearer who cannot blink four times
            self._challenge(self._doubt.to_leave(), gesture.t, gesture.ended_t)
        else:
            self._events.append(Key(gesture.t, gesture.name))
            if gesture.name != "blink1":
                self._limit_t = gesture.t + self._settings.keyboard_idle_s

    def take(self, t: float, item: str) -> str | None:
        """Carries out an item, when armed, and returns it. After one that leads nowhere, the menu starts again."""
        settings = self._settings
        if self.state != "armed":
            return None
        if item == "lock":
            self.lock(t)
        elif item == "keyboard" and settings.keyboard:
            self._enter("keyboard", t, None, t + settings.keyboard_idle_s)
        elif settings.moves(item) and not is_blocked(item, self._blocked):
            self._doubt.clear()
            self._events.append(Drive(t, item))
            motion = Motion(item, settings, self._wearer, self._chance, self._events, t)
            self._enter("moving", t, motion, motion.limit_t)
        elif item in settings.phrases:
            self._events.append(Say(t, item))
            self._open_menu(t + 1 + len(item) * _SPEAKING_S)
        elif item == "help" and settings.call:
            self._events.append(Call(t))
            self._open_menu(t + _CALLING_S)
        else:
            if settings.moves(item):
                self._events.append(Drive(t, "stop", "blocked"))
            self._open_menu(t)
        return item

    def _enter(self, state: str, t: float, task: Menu | Motion | None, limit_t: float) -> None:
        if state != self.state:
            self._events.append(State(t, state))
        self.state, self.task, self._limit_t, self._rest_t = state, task, limit_t, inf

    def _open_menu(self, t: float, limit_t: float | None = None) -> None:
        settings = self._settings
        idle_s = max(settings.idle_s, settings.quiet_s + (len(settings.items) + 1) * settings.scan_s)
        menu = Menu(settings, self._wearer, self._events, t)
        self._enter("armed", t, menu, t + idle_s if limit_t is None else max(limit_t, t))

    def _run_out(self, t: float) -> None:
        if self.state == "moving":
            self.stop(t, "time is up")
        else:
            self.lock(t)

    def _begin(self, gesture: Gesture, may_arm: bool) -> None:
        """Where the chair may not be armed, the same blinks call for help."""
        settings, rest_t = self._settings, self._rest_t
        fresh = not self.task and gesture.began_t >= rest_t and gesture.ended_t > self.accepted_t
        may_arm = may_arm and bool(settings.items)
        if fresh and gesture.name == settings.arm[0] and (may_arm or settings.call):
            self._enter("arming" if may_arm else "locked", gesture.t, None, inf)
            self._rest_t = rest_t  # this gesture may still work an action
            self._challenge(self._doubt.to_begin("arm" if may_arm else "call"), gesture.t, gesture.ended_t)

    def _challenge(self, demand: Demand, t: float, ended_t: float) -> None:
        self.task = Challenge(demand, self._settings, self._wearer, self._chance, self._events)
        self.task.begin(t, ended_t)
        self.accepted_t = ended_t

    def _conclude(self, t: float, challenge: Challenge, since_t: float) -> str | None:
        """Does what a challenge leads to, once it is over. A wrong answer, begun at `since_t`, may be a new start."""
        purpose = challenge.demand.purpose
        if challenge.passed is None:
            return None
        if purpose == "go":
            if challenge.passed:
                self._wearer.slowest_s = max(self._wearer.slowest_s, challenge.slowest_s)
                return self.take(t, challenge.demand.item)
            self._doubt.lapsed()
            self._open_menu(t, self._limit_t)
        elif purpose == "leave":
            self.task, self._limit_t = None, t if challenge.passed else max(self._limit_t, t)
            self.advance(t)
        elif not challenge.passed:
            self.lock(t)
            self._rest_t = since_t
        elif purpose == "arm":
            self._wearer.slowest_s = challenge.slowest_s
            self.arm(t)
            self._doubt.wary = True  # a flurry that was lucky enough to arm it may well go on
        else:
            self._events.append(Call(t))
            self.task = None
            return "help"
        return None
