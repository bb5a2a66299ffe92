"""Which sign each event earns, and what the lights show in between. No I/O."""

from blinkpilot.events import (
    Action,
    Alarm,
    Call,
    Drive,
    Event,
    Fault,
    LinkState,
    Notice,
    Offer,
    Prompt,
    Ready,
    Say,
    State,
)
from blinkpilot.outputs import signs
from blinkpilot.outputs.pins import Inputs
from blinkpilot.outputs.signs import Sign

_DIRECTIONS = frozenset(("forward", "left", "right", "reverse"))


def _arrows(item: str) -> frozenset[str]:
    both = {"bear left": {"forward", "left"}, "bear right": {"forward", "right"}}
    return _DIRECTIONS & both.get(item, {item})


class Announcer:
    def __init__(self) -> None:
        self.situation = signs.NO_HEADSET.words  # a key of signs.GLOWS
        self.arrows: frozenset[str] = frozenset()  # the direction lights that take part
        self._state = "locked"
        self._connected = False
        self._lasting = False  # a fault that no headset will mend
        self._makers_items: dict[str, int] = {}

    def hear(self, event: Event, inputs: Inputs) -> Sign | None:
        match event:
            case LinkState(connected=connected):
                self._connected = connected
                if connected and not self._lasting:
                    return self._enter("settling", signs.CONNECTED)
                return self._fault(inputs)
            case Ready():
                self._connected, self._lasting = True, False
                return self._enter("locked", signs.READY)
            case Fault(reason=reason):
                self._lasting |= event.lasting
                sign = self._fault(inputs)
                return sign._replace(words=reason) if sign is signs.FAULT else sign
            case Alarm():
                self._enter(signs.FAULT.words, None)
                return signs.ALARM
            case Call():
                return signs.CALL
            case Say(text=text):
                return signs.SPEAKING._replace(words=text)
            case Notice(topic="battery"):
                return signs.LOW_BATTERY
            case State(state=state):
                return self._change_state(state)
            case Offer(item=item):
                return self._offer(item)
            case Drive(command=command):
                return self._drive(command, inputs)
            case Prompt(gesture=label, item=item):
                sign = signs.PROMPTS.get(label) or signs.other_prompt(label)
                if item:
                    self.arrows = _arrows(item)
                return sign._replace(words=f"{item}? {sign.words}") if item else sign
            case Action(switch=name, on=on):
                sign = signs.SWITCHED_ON if on else signs.SWITCHED_OFF
                return sign._replace(words=f"{name} {sign.words}")
        return None

    def _enter(self, situation: str, sign: Sign | None) -> Sign | None:
        self.situation, self.arrows = situation, frozenset()
        return sign

    def _fault(self, inputs: Inputs) -> Sign | None:
        sign = signs.FAULT if self._connected or self._lasting else signs.NO_HEADSET
        if inputs.failure or inputs.stop_open:
            sign = signs.OUTPUT_FAILED if inputs.failure else signs.STOP_SWITCH
        # A headset left off all night must not keep anyone awake.
        return None if self.situation == sign.words else self._enter(sign.words, sign)

    def _change_state(self, state: str) -> Sign | None:
        before, self._state = self._state, state
        if state == "locked" and self.situation in ("arming", "armed", "offering", "moving", "keyboard"):
            return self._enter("locked", signs.LOCKED)
        if state == "arming":
            return self._enter("arming", signs.ARMING)
        if state == "keyboard":
            return self._enter("keyboard", signs.KEYBOARD)
        if state == "armed":
            return self._enter("armed", signs.ARMED if before in ("locked", "arming") else None)
        return None

    def _offer(self, item: str) -> Sign:
        self.situation = "offering"
        self.arrows = _DIRECTIONS if item == "lock" else _arrows(item)
        if item in signs.OFFERS:
            return signs.OFFERS[item]
        return signs.makers_offer(item, self._makers_items.setdefault(item, len(self._makers_items)))

    def _drive(self, command: str, inputs: Inputs) -> Sign | None:
        if command != "stop":
            self.situation, self.arrows = "moving", _arrows(command)
            return signs.MOVING._replace(words=f"going {command}")
        if self.situation not in ("armed", "offering", "moving"):
            return None
        refused = self.situation != "moving" and inputs.blocked
        return self._enter("armed", signs.BLOCKED if refused or self.arrows & inputs.blocked else signs.STOPPED)
