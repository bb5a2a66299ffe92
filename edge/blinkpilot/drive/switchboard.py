"""The switches that [[actions]] turn on and off."""

from collections.abc import Container, Iterable, Sequence
from math import inf

from blinkpilot.drive.settings import ActionSettings
from blinkpilot.events import Action, Event


class Switchboard:
    def __init__(self, actions: Sequence[ActionSettings], events: list[Event], on: Iterable[str] = ()) -> None:
        self._actions, self._events = actions, events
        self.off_t = dict.fromkeys(on, inf)  # the switches that are on, and when each goes off by itself
        self._needs_arming: set[str] = set()  # turned on by an action that works only when armed

    @property
    def due_t(self) -> float:
        return min(self.off_t.values(), default=inf)

    def end_pulses(self, t: float) -> None:
        self._turn_off(t, [switch for switch, off_t in self.off_t.items() if off_t <= t])

    def trigger(self, t: float, name: str, armed: bool, only: Container[str] | None = None) -> bool:
        """Does the actions of this name, on any switch or on `only` these. Returns whether there were any."""
        allowed = [action for action in self._actions if action.when == name and (armed or action.while_locked)]
        allowed = [action for action in allowed if only is None or action.switch in only]
        for action in allowed:
            self._do(t, action)
        return bool(allowed)

    def lock(self, t: float) -> None:
        """What could only be turned on while armed does not stay on without it."""
        self._turn_off(t, [switch for switch in self.off_t if switch in self._needs_arming])

    def all_off(self, t: float) -> None:
        self._turn_off(t, list(self.off_t))

    def _do(self, t: float, action: ActionSettings) -> None:
        switch, was_on = action.switch, action.switch in self.off_t
        if action.do == "off" or (action.do == "toggle" and was_on):
            self._turn_off(t, [switch] if was_on else [])
            return
        self.off_t[switch] = t + action.pulse_s if action.do == "pulse" else inf
        if not was_on:
            self._events.append(Action(t, switch, True))
        if not action.while_locked:
            self._needs_arming.add(switch)

    def _turn_off(self, t: float, switches: list[str]) -> None:
        for switch in switches:
            del self.off_t[switch]
            self._needs_arming.discard(switch)
            self._events.append(Action(t, switch, False))
