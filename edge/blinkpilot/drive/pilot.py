"""Decides who is listened to. Faults, holds and guards are heard first, and can only stop."""

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from blinkpilot.drive.chance import Chance
from blinkpilot.drive.dwell import Dwell
from blinkpilot.drive.machine import Machine
from blinkpilot.drive.settings import ActionSettings, DriveSettings, GuardSettings, ModelSettings
from blinkpilot.drive.switchboard import Switchboard
from blinkpilot.drive.wearer import Wearer, may_be_startle
from blinkpilot.events import Alarm, Blink, Burst, Event, Fault, Gesture, Halt, Prediction, Ready, Refused

RECOVERY_S = 1.0  # of signal without a fault, before gestures count again
CALL_PULSE_S = 3.0
_REASONS_KEPT = 32


class Rules(NamedTuple):
    drive: DriveSettings
    actions: Sequence[ActionSettings] = ()
    models: Sequence[ModelSettings] = ()
    guards: Sequence[GuardSettings] = ()
    call_switch: str | None = None
    habit_per_min: float = 0.0  # these two as calibration measured them
    reaction_s: float = 0.0


class Rest(msgspec.Struct, frozen=True):
    """All that is worth remembering of a locked pilot with nothing under way."""

    t: float = 0.0
    ready: bool = False
    reasons: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    seed: int = 0
    draws: int = 0
    habit: tuple[float, ...] = ()


class Pilot:
    """Appends its decisions to `events`. Calls must come in the order of their times."""

    def __init__(self, rules: Rules, events: list[Event], rest: Rest) -> None:
        self._rules, self._events = rules, events
        self._chance = Chance(rest.seed, rest.draws)
        self._wearer = Wearer(rules.habit_per_min, rules.reaction_s, rest.t, rest.habit)
        self.machine = Machine(rules.drive, self._wearer, self._chance, events)
        self._bells = [rules.call_switch] if rules.call_switch else []
        rings = [ActionSettings("help", bell, "pulse", CALL_PULSE_S, while_locked=True) for bell in self._bells]
        self.switchboard = Switchboard([*rings, *rules.actions], events, rest.switches)
        self._guards = [Dwell(guard.labels, guard.confidence, guard.dwell_s) for guard in rules.guards]
        self._alarmed_t = [-inf for _ in rules.guards]
        self._commands = [
            [(item, Dwell([label], model.confidence, model.dwell_s)) for label, item in model.commands.items()]
            for model in rules.models
        ]
        self._models_drive = any(rules.drive.moves(item) for commands in self._commands for item, _ in commands)
        self.ready = rest.ready
        self._good_t = rest.t if rest.ready else rest.t + RECOVERY_S  # the signal can be trusted from then on
        self._reasons = rest.reasons  # the latest of those reported since it was last ready
        self._parked = self._disabled = False
        self._blink_t = -inf

    def rest(self, t: float) -> Rest:
        switches, chance = tuple(self.switchboard.off_t), self._chance
        return Rest(t, self.ready, self._reasons, switches, chance.seed, chance.draws, self._wearer.habit_at(t))

    def is_resting(self, t: float, quiet_s: float) -> bool:
        """Whether `rest` would lose nothing: locked, with no recent blink, and no prompt, pulse or dwell under way."""
        dwells = [*self._guards, *(dwell for commands in self._commands for item, dwell in commands if item != "stop")]
        waiting = self.switchboard.due_t < inf or any(dwell.since_t < inf for dwell in dwells)
        return self.machine.state == "locked" and t - self._blink_t >= quiet_s and not (waiting or self.machine.task)

    def advance(self, t: float) -> None:
        while (due_t := min(self.machine.due_t, self.switchboard.due_t, self._ready_due_t)) <= t:
            self.machine.advance(due_t)
            self.switchboard.end_pulses(due_t)
            if self._ready_due_t <= due_t:
                self.ready, self._reasons = True, ()
                self._events.append(Ready(due_t))
            self._settle(due_t)

    def suspend(self, t: float, until_t: float, reason: str = "locked") -> None:
        """Stops, locks and turns every switch off. Nothing counts until RECOVERY_S after `until_t`."""
        self.advance(t)
        self.machine.lock(t, reason)
        self.switchboard.all_off(t)
        self._good_t = max(self._good_t, until_t + RECOVERY_S)
        self.ready = False

    def fault(self, fault: Fault, until_t: float) -> None:
        """Suspends, and says why."""
        self._report(fault)
        self.suspend(fault.t, until_t, "fault")

    def restrain(self, t: float, parked: bool, faults: Sequence[Fault]) -> None:
        """From now on it is parked or not, and has these faults outside the signal. Either leaves a call for help."""
        self.advance(t)
        for fault in faults:
            self._report(fault)
        if bool(faults) != self._disabled:
            self.suspend(t, t, "fault")
        if parked != self._parked:
            self.machine.lock(t, "parked")
        self._parked, self._disabled = parked, bool(faults)
        self._settle(t)

    def block(self, t: float, directions: Collection[str]) -> None:
        self.advance(t)
        self.machine.block(t, directions)

    def hear(self, event: Event) -> None:
        """Takes what was found in the wearer's eyes. Gestures are passed on in every state."""
        self.advance(event.t)
        was_moving = self.machine.state == "moving"
        if isinstance(event, Blink):
            self._blink_t = event.t
            self.machine.blink(event)
        elif isinstance(event, Halt):
            self.machine.halt(event)
        elif isinstance(event, Burst):
            self._hear_burst(event)
        elif not (isinstance(event, Refused) and event.began_t <= self.machine.accepted_t):  # its timing was proof
            self._events.append(event)
            if isinstance(event, Gesture) and event.began_t >= self._good_t:
                self._obey(event)
        if was_moving and self.machine.state != "moving" and self._models_drive:
            self.machine.lock(event.t)  # or a model could start again what the wearer has just stopped
        self._settle(event.t)

    def hear_model(self, index: int, prediction: Prediction) -> None:
        t = prediction.t
        self.advance(t)
        self._events.append(prediction)
        for item, dwell in self._commands[index]:
            if dwell.update(prediction):
                self._command(t, item, dwell.since_t)
        self._settle(t)

    def hear_guard(self, index: int, prediction: Prediction) -> None:
        t, guard = prediction.t, self._rules.guards[index]
        self.advance(t)
        self._events.append(prediction)
        dwell = self._guards[index]
        tripped = dwell.update(prediction)
        # A trip on a faulty signal sounds no alarm, unless it then lasts for a whole dwell of good signal.
        unanswered = dwell.active and self._alarmed_t[index] < dwell.since_t
        if unanswered and self.ready and (tripped or t - self._good_t >= guard.dwell_s):
            self._alarmed_t[index] = t
            if guard.while_locked or self.machine.state != "locked":
                self._events.append(Alarm(t, f"{prediction.label} for {guard.dwell_s:g} s"))
        if tripped:
            self.machine.lock(t, "guard")
            self._settle(t)

    @property
    def _ready_due_t(self) -> float:
        return inf if self.ready or self._disabled else self._good_t

    @property
    def _may_arm(self) -> bool:
        return not (self._parked or self._disabled or any(guard.active for guard in self._guards))

    def _report(self, fault: Fault) -> None:
        """Once for each reason."""
        self.advance(fault.t)
        if fault.reason not in self._reasons:
            self._reasons = (*self._reasons, fault.reason)[-_REASONS_KEPT:]
            self._events.append(fault)

    def _hear_burst(self, burst: Burst) -> None:
        """Two or more blinks are heard if they are shaped like a gesture, or may be one with a startle before it.

        So is a longer run, which may be someone blinking on.
        """
        count, began_t, prompt = len(burst.peaks_t), burst.peaks_t[0], self.machine.prompt
        startled = prompt is not None and may_be_startle(began_t, prompt.t)
        if began_t >= self._good_t and count > 1 and (burst.answer or startled or count > 3):
            self._trigger(burst.t, self.machine.burst(burst, self._may_arm), armed=True)

    def _obey(self, gesture: Gesture) -> None:
        t, machine, drive = gesture.t, self.machine, self._rules.drive
        name = {drive.double: "blink2", drive.triple: "blink3"}.get(gesture.name, gesture.name)
        if name != gesture.name:
            self._hear_burst(Burst(t, (gesture.began_t, *[gesture.ended_t] * (int(name[-1]) - 1)), (), True))
        if gesture.name in drive.stop_on:
            machine.halt(Halt(t, gesture.name, gesture.began_t))
        machine.key(gesture)
        shared = machine.at_rest_since(gesture.began_t) and self._trigger(t, gesture.name, machine.state == "armed")
        if name in ("blink2", "blink3"):
            self._trigger(t, machine.gesture(replace(gesture, name=name), self._may_arm, shared), armed=True)

    def _command(self, t: float, item: str, began_t: float) -> None:
        machine = self.machine
        if item == "lock":
            machine.lock(t)
        elif item == "stop" or (machine.state == "moving" and item != machine.direction):
            machine.stop(t, "model")
        elif began_t >= self._good_t and machine.at_rest_since(began_t):
            self._trigger(t, item, machine.state == "armed")
            machine.take(t, item)

    def _trigger(self, t: float, name: str | None, armed: bool) -> bool:
        """The stop switch leaves only the call bell working."""
        return name is not None and self.switchboard.trigger(t, name, armed, self._bells if self._disabled else None)

    def _settle(self, t: float) -> None:
        """Follows whatever has just happened."""
        if self.machine.state == "locked":
            self.switchboard.lock(t)
