"""The guided test of every output, with the wheels off the ground. Nothing moves until the stop switch has passed."""

from collections.abc import Callable, Iterator

from blinkpilot.device.findings import Finding
from blinkpilot.device.terminal import Terminal
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Offer, State
from blinkpilot.outputs import signs
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings

SPEED = 0.3
RUN_S = 1.5
STOP_RUN_S = 8.0  # the longest that the motors wait for the stop switch
SWITCH_WAIT_S = 30.0
_MOVES = {  # by motor: what should be seen, the direction that the wiring must offer, and the wheels' signs
    "left": (("the left wheel turn forward", "forward", 1, 0), ("the left wheel turn backward", "reverse", -1, 0)),
    "right": (("the right wheel turn forward", "forward", 0, 1), ("the right wheel turn backward", "reverse", 0, -1)),
    "throttle": (("it drive forward", "forward", 1, 1), ("it drive backward", "reverse", -1, -1)),
    "steering": (("it steer left", "left", -1, 1), ("it steer right", "right", 1, -1)),
}
_WHEELS = {"forward": (1, 1), "reverse": (-1, -1), "left": (-1, 1), "right": (1, -1)}
_CLOSED_FIX = "Wire the switch's normally-closed contact between GPIO {} and ground."


class GuidedTest:
    def __init__(self, settings: OutputSettings, rig: Rig, terminal: Terminal) -> None:
        self._settings, self._rig, self._terminal = settings, rig, terminal

    def run(self) -> Iterator[Finding]:
        if self._settings.motors.fitted():
            self._terminal.say("The wheels will turn. Lift them off the ground, with nobody in the chair.")
            if self._read("Type 'lifted' when that is so.") != "lifted":
                raise BlinkpilotError("the wheels are not lifted, so nothing was tested.")
        if pin := self._settings.stop_switch:
            yield (finding := self._test_input("stop switch", "stop switch", pin, self._pressed))
            if finding.verdict == "FAIL":
                return
        yield from self._test_bumpers()
        yield from self._test_signs()
        yield from self._test_motors()
        yield from self._test_stopping()
        yield from self._test_switches()

    def _test_input(self, subject: str, name: str, pin: int, is_open: Callable[[], bool]) -> Finding:
        for action, wanted, failure in (
            ("Release" if is_open() else "", False, "it reads open while it is released"),
            ("Press", True, "pressing it changes nothing"),
            ("Release", False, "it stays open once released"),
        ):
            if action:
                self._terminal.say(f"{action} the {name}.")
                if not self._wait(SWITCH_WAIT_S, lambda: is_open() == wanted):  # noqa: B023 (used at once)
                    return Finding("FAIL", subject, failure, _CLOSED_FIX.format(pin))
        return Finding("ok", subject, f"the {name} opens and closes")

    def _test_bumpers(self) -> Iterator[Finding]:
        for way, pin in self._settings.bumpers.fitted().items():
            yield self._test_input("bumper", f"{way} bumper", pin, lambda: way in self._rig.inputs().blocked)  # noqa: B023

    def _test_signs(self) -> Iterator[Finding]:
        if self._settings.buzzer or self._settings.speech:
            self._rig.indicator.play(signs.READY)
        if pin := self._settings.buzzer:
            fix = f"Check GPIO {pin}. If it only clicks, or rasps, change buzzer_type."
            yield self._judge("buzzer", "Did you hear three beeps?", "the buzzer", fix)
        if self._settings.speech:
            fix = "Check the speaker with `espeak-ng ready`, and its volume with `alsamixer`."
            yield self._judge("speech", "Did you hear the word 'ready'?", "the voice", fix)
        for name, pin in self._settings.lights.fitted().items():
            self._rig.show(State(0, "armed") if name == "status" else Offer(0, name))
            fix = f"Check GPIO {pin}, the resistor, and that the LED's short leg goes to ground."
            yield self._judge("light", f"Is the {name} light on?", f"the {name} light", fix)
        self._rig.show(State(0, "locked"))

    def _test_motors(self) -> Iterator[Finding]:
        motors = self._settings.motors
        for role in motors.fitted():
            for sight, direction, left, right in _MOVES[role]:
                if direction in motors.directions():
                    self._start(f"Press Enter to see {sight}.")
                    self._turn_wheels(left, right, RUN_S)
                    fix = (
                        f"If it went the wrong way, change `reversed` for the motor '{role}'. If another moved, swap "
                        "their pins. If none did, check the motor power, the heartbeat relay and the enable pin."
                    )
                    yield self._judge("motor", f"Did {sight}, and then stop?", f"{role} motor, {direction}", fix)

    def _test_stopping(self) -> Iterator[Finding]:
        if not (directions := self._settings.motors.directions()):
            return
        left, right = _WHEELS[directions[0]]
        if self._settings.stop_switch:
            self._start("Press Enter to run the motors, and then stop them with the stop switch.")
            if self._turn_wheels(left, right, STOP_RUN_S):
                fix = "Check that every input of the motor driver has its resistor, and is on the pin that is named."
                yield self._judge("stop switch", "Did they stop at once?", "stopping the motors", fix)
            else:
                yield Finding("FAIL", "stop switch", f"it did not open in {STOP_RUN_S:g} s", "Run this test again.")
        if self._settings.heartbeat:
            self._start("Press Enter to run the motors. At the beep the heartbeat ends, as if the Pi had hung.")
            self._turn_wheels(left, right, RUN_S, then_without_heartbeat_s=2 * RUN_S)
            fix = "The heartbeat relay is not cutting the motors. Carry nobody until it does: see docs/wiring.md."
            yield self._judge("heartbeat", "Did they lose power within half a second of the beep?", "the relay", fix)

    def _test_switches(self) -> Iterator[Finding]:
        for name, switch in self._settings.switches.items():
            self._start(f"Press Enter to turn '{name}' on for a moment.")
            self._rig.switch(name, True)
            self._wait(RUN_S, self._pressed)
            self._rig.safe()
            fix = f"If it did the opposite, change its `active_low`. Otherwise check GPIO {switch.pin}."
            yield self._judge("switch", f"Did '{name}' come on, and then go off?", f"'{name}'", fix)

    def _turn_wheels(self, left: int, right: int, seconds: float, then_without_heartbeat_s: float = 0) -> bool:
        """Whether the stop switch ended it. Nothing is printed meanwhile, as a terminal can block."""
        try:
            if self._pressed():
                return True
            self._rig.drive(SPEED * left, SPEED * right)
            stopped = self._wait(seconds, self._pressed)
            if then_without_heartbeat_s and not stopped:
                self._rig.indicator.play(signs.STOPPED)
                stopped = self._wait(then_without_heartbeat_s, self._pressed, healthy=False)
            return stopped
        finally:
            self._rig.safe()

    def _pressed(self) -> bool:
        return self._rig.inputs().stop_open

    def _start(self, invitation: str) -> None:
        if self._pressed():
            self._terminal.say("Release the stop switch.")
            if not self._wait(SWITCH_WAIT_S, lambda: not self._pressed()):
                raise BlinkpilotError("the stop switch stayed open, so the test ends here.")
        self._read(invitation)

    def _judge(self, subject: str, question: str, thing: str, fix: str) -> Finding:
        while (answer := self._read(f"{question} (y/n)")) not in ("y", "yes", "n", "no"):
            pass
        passed = answer.startswith("y")
        return (
            Finding("ok", subject, f"{thing}: passed") if passed else Finding("FAIL", subject, f"{thing}: failed", fix)
        )

    def _read(self, question: str) -> str:
        self._terminal.say(question)
        while (line := self._turn()) is None:
            pass
        return line

    def _wait(self, seconds: float, until: Callable[[], bool], healthy: bool = True) -> bool:
        deadline_s = self._terminal.now_s() + seconds
        while not until():
            if self._terminal.now_s() >= deadline_s:
                return False
            self._turn(healthy)
        return True

    def _turn(self, healthy: bool = True) -> str | None:
        inputs = self._rig.inputs()
        if inputs.failure:
            raise BlinkpilotError(inputs.failure)
        self._rig.tick(self._terminal.now_s(), healthy and not inputs.stop_open)
        return self._terminal.poll()
