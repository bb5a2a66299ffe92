"""Decides who is listened to. Faults, holds and guards are heard first, and can only stop."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import msgspec

from blinkpilot.drive.dwell import Dwell
from blinkpilot.drive.machine import Machine
from blinkpilot.drive.settings import DIRECTIONS, ActionSettings, DriveSettings, GuardSettings, ModelSettings
from blinkpilot.drive.switchboard import Switchboard
from blinkpilot.events import Alarm, Blink, Burst, Event, Fault, Gesture, Prediction, Ready, SecondBlink

RECOVERY_S = 1.0  # of signal without a fault, before gestures count again
_REASONS_KEPT = 32


class Rules(NamedTuple):
    drive: DriveSettings
    actions: Sequence[ActionSettings] = ()
    models: Sequence[ModelSettings] = ()
    guards: Sequence[GuardSettings] = ()


class Rest(msgspec.Struct, frozen=True):
    """All that is worth remembering of a locked pilot with nothing under way."""

    t: float = 0.0
    ready: bool = False
    reasons: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()


class Pilot:
    """Appends its decisions to `events`. Calls must come in the order of their times."""

    def __init__(self, rules: Rules, events: list[Event], rest: Rest) -> None:
        self._rules, self._events = rules, events
        self.machine = Machine(rules.drive, events)
        self.switchboard = Switchboard(rules.actions, events, rest.switches)
        self._guards = [Dwell(guard.labels, guard.confidence, guard.dwell_s) for guard in rules.guards]
        self._alarmed_t = [-inf for _ in rules.guards]
        self._commands = [
            [(item, Dwell([label], model.confidence, model.dwell_s)) for label, item in model.commands.items()]
            for model in rules.models
        ]
        self._models_drive = any(item in DIRECTIONS for commands in self._commands for item, _ in commands)
        self.ready = rest.ready
        self._ready_t = rest.t if rest.ready else rest.t + RECOVERY_S
        self._reasons = rest.reasons  # the latest of those reported since it was last ready
        self._blink_t = -inf

    def rest(self, t: float) -> Rest:
        return Rest(t, self.ready, self._reasons, tuple(self.switchboard.off_t))

    def is_resting(self, t: float, quiet_s: float) -> bool:
        """Whether `rest` would lose nothing: locked, with no recent blink, no pulse and no dwell under way."""
        dwells = [*self._guards, *(dwell for commands in self._commands for item, dwell in commands if item != "stop")]
        waiting = self.switchboard.due_t < inf or any(dwell.since_t < inf for dwell in dwells)
        return self.machine.state == "locked" and t - self._blink_t >= quiet_s and not waiting

    def advance(self, t: float) -> None:
        while (due_t := min(self.machine.due_t, self.switchboard.due_t, inf if self.ready else self._ready_t)) <= t:
            self.machine.advance(due_t)
            self.switchboard.end_pulses(due_t)
            self._follow_lock(due_t)
            if not self.ready and self._ready_t <= due_t:
                self.ready, self._reasons = True, ()
                self._events.append(Ready(due_t))

    def suspend(self, t: float, until_t: float) -> None:
        """Stops, locks and turns every switch off. Nothing counts until RECOVERY_S after `until_t`."""
        self.advance(t)
        self.machine.lock(t)
        self.switchboard.all_off(t)
        self._ready_t = max(self._ready_t, until_t + RECOVERY_S)
        self.ready = False

    def fault(self, fault: Fault, until_t: float) -> None:
        """Suspends, and says why, once for each reason."""
        self.advance(fault.t)
        if fault.reason not in self._reasons:
            self._reasons = (*self._reasons, fault.reason)[-_REASONS_KEPT:]
            self._events.append(fault)
        self.suspend(fault.t, until_t)

    def block(self, t: float, directions: Collection[str]) -> None:
        self.advance(t)
        self.machine.block(t, directions)

    def hear(self, event: Event) -> None:
        """Takes what the blink model recognised. Gestures are passed on in every state."""
        self.advance(event.t)
        was_moving = self.machine.state == "moving"
        if isinstance(event, Blink):
            self._blink_t = event.t
            self.machine.blink(event)
        elif isinstance(event, SecondBlink):
            self.machine.second_blink(event)
        elif not isinstance(event, Burst):
            self._events.append(event)
            if isinstance(event, Gesture) and self._trusts(event.began_t):
                self._obey(event)
        if was_moving and self.machine.state != "moving" and self._models_drive:
            self.machine.lock(event.t)  # or a model could start again what the wearer has just stopped
        self._follow_lock(event.t)

    def hear_model(self, index: int, prediction: Prediction) -> None:
        t = prediction.t
        self.advance(t)
        self._events.append(prediction)
        for item, dwell in self._commands[index]:
            if dwell.update(prediction):
                self._command(t, item, dwell.since_t)
        self._follow_lock(t)

    def hear_guard(self, index: int, prediction: Prediction) -> None:
        t, guard = prediction.t, self._rules.guards[index]
        self.advance(t)
        self._events.append(prediction)
        dwell = self._guards[index]
        tripped = dwell.update(prediction)
        # A trip on a faulty signal sounds no alarm, unless it then lasts for a whole dwell of good signal.
        unanswered = dwell.active and self._alarmed_t[index] < dwell.since_t
        if unanswered and self.ready and (tripped or t - self._ready_t >= guard.dwell_s):
            self._alarmed_t[index] = t
            if guard.while_locked or self.machine.state != "locked":
                self._events.append(Alarm(t, f"{prediction.label} for {guard.dwell_s:g} s"))
        if tripped:
            self.machine.lock(t)
            self._follow_lock(t)

    def _trusts(self, began_t: float) -> bool:
        return self.ready and began_t >= self._ready_t

    def _obey(self, gesture: Gesture) -> None:
        machine = self.machine
        if machine.at_rest_since(gesture.began_t):
            self.switchboard.trigger(gesture.t, gesture.name, machine.state == "armed")
        # A guard keeps the chair locked, but must not take the call bell away.
        if not any(guard.active for guard in self._guards) and (item := machine.gesture(gesture)):
            self.switchboard.trigger(gesture.t, item, armed=True)

    def _command(self, t: float, item: str, began_t: float) -> None:
        machine = self.machine
        if item == "lock":
            machine.lock(t)
        elif item == "stop" or (machine.state == "moving" and item != machine.direction):
            machine.stop(t)
        elif self._trusts(began_t) and machine.at_rest_since(began_t):
            self.switchboard.trigger(t, item, machine.state == "armed")
            machine.take(t, item)

    def _follow_lock(self, t: float) -> None:
        if self.machine.state == "locked":
            self.switchboard.lock(t)
