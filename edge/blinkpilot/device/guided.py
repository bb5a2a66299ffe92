"""The guided test of every output, with the wheels off the ground. Nothing moves until the stop switch has passed."""

from collections.abc import Callable, Iterator

from blinkpilot.device import guided_stops
from blinkpilot.device.bench import PATIENCE_S, Bench
from blinkpilot.device.findings import Finding
from blinkpilot.device.terminal import Terminal
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Offer, State
from blinkpilot.outputs import signs
from blinkpilot.outputs.drivers.sabertooth import BAUD_CODES, LEARNING_S
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings

RUN_S = 1.5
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
        self._bench = Bench(rig, terminal)

    def run(self) -> Iterator[Finding]:
        if self._settings.motors.fitted():
            self._terminal.say("The wheels will turn. Lift them off the ground, with nobody in the chair.")
            if self._bench.read("Type 'lifted' when that is so.") != "lifted":
                raise BlinkpilotError("the wheels are not lifted, so nothing was tested.")
        if pin := self._settings.stop_switch:
            yield (finding := self._test_input("stop switch", "stop switch", pin, self._bench.pressed))
            if finding.verdict == "FAIL":
                return
        if self._settings.stop_switch and self._settings.relay_readback and self._settings.motors.fitted():
            yield (finding := guided_stops.prove_relay_is_cut(self._bench))
            if finding.verdict == "FAIL":
                return
        yield from self._test_bumpers()
        yield from self._test_signs()
        if self._settings.motors.brake:
            yield guided_stops.prove_brakes(self._bench)
        self._store_baud()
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
                if not self._bench.wait(PATIENCE_S, lambda: is_open() == wanted):  # noqa: B023 (used at once)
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
            yield self._bench.judge("buzzer", "Did you hear three beeps?", "the buzzer", fix)
        if self._settings.speech:
            fix = "Run `sudo blinkpilot doctor` to check speech_device, and `alsamixer` for the volume."
            yield self._bench.judge("speech", "Did you hear the word 'ready'?", "the voice", fix)
        for name, pin in self._settings.lights.fitted().items():
            self._rig.show(State(0, "armed") if name == "status" else Offer(0, name))
            fix = f"Check GPIO {pin}, the resistor, and that the LED's short leg goes to ground."
            yield self._bench.judge("light", f"Is the {name} light on?", f"the {name} light", fix)
        self._rig.show(State(0, "locked"))

    def _store_baud(self) -> None:
        """Only here, with the wheels lifted: at a wrong rate, any bytes could be taken for a command."""
        drivers = {(wiring.port, wiring.address): wiring for wiring in self._settings.motors.sabertooths()}
        for wiring in drivers.values():
            question = f"Store {wiring.baud} baud in the Sabertooth on {wiring.port}? Only a change of rate needs it."
            if self._bench.agrees(question):
                with self._bench.powered():
                    for baud in BAUD_CODES:
                        self._rig.board.port(wiring.port, wiring.baud).send_at(baud, wiring.baud_packet())
                        self._bench.wait(LEARNING_S, lambda: False)

    def _test_motors(self) -> Iterator[Finding]:
        motors, bench = self._settings.motors, self._bench
        for role in motors.fitted():
            for sight, direction, left, right in _MOVES[role]:
                if direction in motors.directions():
                    bench.invite(f"Press Enter to see {sight}.")
                    with bench.running(left, right):
                        bench.wait(RUN_S, bench.pressed)
                    fix = (
                        f"If it went the wrong way, change `reversed` for the motor '{role}'. If another moved, swap "
                        "their pins. If none did, check the motor power, the relay, the brakes and the enable pin."
                    )
                    yield bench.judge("motor", f"Did {sight}, and then stop?", f"{role} motor, {direction}", fix)

    def _test_stopping(self) -> Iterator[Finding]:
        if directions := self._settings.motors.directions():
            if self._settings.stop_switch:
                yield from guided_stops.prove_stop_switch(self._bench, _WHEELS[directions[0]])
            if self._settings.heartbeat:
                yield guided_stops.prove_heartbeat(self._bench, _WHEELS[directions[0]])

    def _test_switches(self) -> Iterator[Finding]:
        for name, switch in self._settings.switches.items():
            self._bench.invite(f"Press Enter to turn '{name}' on for a moment.")
            self._rig.switch(name, True)
            self._bench.wait(RUN_S, self._bench.pressed)
            self._rig.safe()
            fix = (
                f"If it did the opposite, change its `active_low`. Otherwise check GPIO {switch.pin}, "
                "and that its power does not come through the motors' relay."
            )
            yield self._bench.judge("switch", f"Did '{name}' come on, and then go off?", f"'{name}'", fix)
