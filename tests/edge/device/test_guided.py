"""The wheels-off-the-ground test, answered by a tester who watches the mock pins."""

import os
import select
import signal
import termios
from pathlib import Path
from types import SimpleNamespace

import pytest

from blinkpilot.cli import main
from blinkpilot.config import load_config
from blinkpilot.device.guided import GuidedTest
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs import serial_port
from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import Motors, OutputSettings
from tests.fakes.circuit import Circuit

EXAMPLES = Path(__file__).parents[3] / "deploy/examples"


class Bench(Circuit):
    """Stands in for the terminal and for the person at it, who answers the safety questions from what they see."""

    def __init__(self, example, lifted="lifted", no_to="", stop_switch_works=True, lets_go=False, **faults):
        super().__init__(load_config(EXAMPLES / f"{example}.toml").outputs)
        vars(self).update(faults)
        self._lifted, self._no_to, self._works, self._lets_go = lifted, no_to, stop_switch_works, lets_go
        self.seen = {}  # for each thing said, turn by turn: the wheels' pins, the power, and the stop switch
        self._said = ""

    def run(self):
        terminal = SimpleNamespace(say=self._hear, poll=self._turn, now_s=lambda: self.now_s)
        with Rig(self.settings, pin_factory=self) as self.rig:
            return list(GuidedTest(self.settings, self.rig, terminal).run())

    def failures(self):
        return {finding.subject: finding for finding in self.run() if finding.verdict == "FAIL"}

    def motions(self):
        return {said: moved for said, turns in self.seen.items() if (moved := {turn[0] for turn in turns} - {(0, 0)})}

    def during(self, words):
        (turns,) = (turns for said, turns in self.seen.items() if words in said)
        return turns

    def _hear(self, text):
        self._said, self.seen[text] = text, []

    def _turn(self):
        self.now_s += 0.05
        said, turns = self._said, self.seen[self._said]
        turns.append((self.rig.wheels(), self.powered, self.stop_pressed))
        if said.startswith(("Release", "Press the")):
            self._work("bumper" in said, said.startswith("Press"))
        elif len(turns) == 1:
            return self._lifted if "lifted" in said else "y" if self._is_so(said) else "n"
        elif "until the beep" in said and (running := sum(any(turn[0]) for turn in turns)) >= 10:
            self._work(False, not (self._lets_go and running > 15))
        return None

    def _work(self, bumper, pressed):
        if bumper:
            self.bumped = set(self.settings.bumpers.fitted().values()) if pressed else set()
        else:
            self.stop_pressed = pressed and self._works

    def _is_so(self, question):
        if "moment you pressed" in question:
            return not any(any(wheels) and power and pressed for wheels, power, pressed in self.during("until the"))
        if "half a second" in question:
            return not self.during("heartbeat ends")[-45][1]
        return self.braked if "held fast" in question else not (self._no_to and self._no_to in question)


@pytest.mark.parametrize("example", [path.stem for path in sorted(EXAMPLES.glob("*.toml"))])
def test_every_output_of_every_example_is_worked_and_only_on_request(example):
    bench = Bench(example)
    findings = bench.run()
    assert {finding.verdict for finding in findings} == {"ok"}
    assert findings[0].subject == ("stop switch" if bench.settings.stop_switch else "buzzer")
    assert all(said.startswith("Press Enter") for said in bench.motions())
    for key, _, safe in bench.settings.pins():
        assert safe is None or any(level != safe for _, _, level in bench.written(key)), key


def test_each_wheel_turns_alone_and_the_way_that_was_announced():
    bench = Bench("wheelchair")
    bench.run()
    assert list(bench.motions().items())[:4] == [
        ("Press Enter to see the left wheel turn forward.", {(0.3, 0)}),
        ("Press Enter to see the left wheel turn backward.", {(-0.3, 0)}),
        ("Press Enter to see the right wheel turn forward.", {(0, 0.3)}),
        ("Press Enter to see the right wheel turn backward.", {(0, -0.3)}),
    ]


@pytest.mark.parametrize("example", ["wheelchair", "powerchair", "robot", "single-motor"])
def test_a_stop_switch_whose_second_contact_is_unwired_fails(example):
    bench = Bench(example, second_contact_wired=False)
    assert "second contact" in bench.failures()["stop switch"].fix
    assert sum(any(wheels) and power and pressed for wheels, power, pressed in bench.during("until the")) >= 59


def test_with_a_read_back_an_unwired_second_contact_fails_before_anything_moves_and_on_nobodys_word():
    bench = Bench("wheelchair-24v", second_contact_wired=False)
    assert (bench.failures()["stop switch"].text, bench.motions()) == ("the power relay stayed in", {})


def test_letting_go_of_the_stop_switch_ends_the_run_and_proves_nothing():
    bench = Bench("wheelchair", lets_go=True)
    assert "too soon" in bench.failures()["stop switch"].text
    assert sum(any(turn[0]) for turn in bench.during("until the")) == 16  # not one turn after it was let go


def test_the_heartbeat_ends_while_the_pins_still_drive():
    sound, welded = Bench("wheelchair"), Bench("wheelchair", welded=True)
    assert (sound.failures(), "heartbeat" in welded.failures()) == ({}, True)
    assert {turn[:2] for turn in sound.during("heartbeat ends")[-40:]} == {((0.3, 0.3), False)}


def test_with_a_read_back_a_welded_relay_ends_the_test_before_anything_moves():
    bench = Bench("wheelchair-24v", welded=True)
    with pytest.raises(BlinkpilotError, match="stuck on"):
        bench.run()
    assert bench.motions() == {}


def test_brakes_that_come_off_with_the_power_fail():
    assert Bench("wheelchair", brakes_bypassed=True).failures().keys() == {"brakes"}


def test_a_sabertooth_is_told_its_baud_rate_at_every_rate_that_it_may_have(monkeypatch):
    far, near = os.openpty()
    wiring, sent = Sabertooth(port=os.ttyname(near), channel=1, baud=38400), []

    def note(file, data):
        sent.append((termios.tcgetattr(near)[5], data))
        return len(data)

    monkeypatch.setattr(serial_port, "os", SimpleNamespace(write=note))
    monkeypatch.setattr(serial_port.time, "sleep", lambda _: None)
    assert not Bench("robot", settings=OutputSettings(motors=Motors(throttle=wiring), stop_switch=26)).failures()
    told = [rate for rate, data in sent if data == bytes([128, 15, 4, 19])]
    assert told == [termios.B2400, termios.B9600, termios.B19200, termios.B38400, termios.B115200]
    assert {rate for rate, data in sent if data[1:2] == b"\x0e"} == {termios.B38400}
    os.close(far), os.close(near)


def test_nothing_moves_if_the_stop_switch_fails():
    bench = Bench("wheelchair", stop_switch_works=False)
    (finding,) = bench.run()
    assert (finding.verdict, bench.motions()) == ("FAIL", {})
    assert "GPIO 26" in finding.fix


def test_nothing_moves_unless_the_wheels_are_lifted():
    bench = Bench("robot", lifted="y")
    with pytest.raises(BlinkpilotError, match="not lifted"):
        bench.run()
    assert bench.motions() == {}


def test_a_wrong_direction_gets_its_fix():
    (failure,) = [it for it in Bench("robot", no_to="right wheel turn forward").run() if it.verdict == "FAIL"]
    assert "`reversed` for the motor 'right'" in failure.fix


def test_it_needs_a_terminal(pi, capsys):
    assert main(["doctor", "--test-outputs"]) == 1
    assert "terminal" in capsys.readouterr().err


def test_ctrl_z_at_a_real_terminal_stops_the_motor(pi):
    pi.configure(
        '[outputs]\nstop_switch = false\nmotors.throttle = { driver = "pwm-dir", pwm = 12, dir = 13 }\n'
        "[drive]\nmenu = []"
    )
    far, near = os.openpty()
    with pi.process(pi.command("doctor", "--test-outputs"), stdin=near, stdout=near) as doctor:
        for question, answer in ((b"'lifted'", b"Lifted\n"), (b"Press Enter", b"\n")):
            screen = b""
            while question not in screen:
                assert select.select([far], [], [], 60)[0], screen
                screen += os.read(far, 1024)
            os.write(far, answer)
        while not pi.edges(12):
            assert doctor.poll() is None
            select.select([], [], [], 0.01)
        doctor.send_signal(signal.SIGTSTP)
        assert (doctor.wait(60), pi.level(12), pi.edges(12)) == (130, 0, 2)
    os.close(far), os.close(near)
