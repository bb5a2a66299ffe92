"""The wheels-off-the-ground test, answered by a tester who watches the mock pins."""

import os
import select
import signal
from pathlib import Path

import pytest

from blinkpilot.cli import main
from blinkpilot.config import load_config
from blinkpilot.device.guided import GuidedTest
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig

EXAMPLES = Path(__file__).parents[3] / "deploy/examples"


class Bench:
    """Stands in for the terminal and for the person at it."""

    def __init__(self, example, lifted="lifted", no_to="", stop_switch_works=True):
        self.settings, self.pins = load_config(EXAMPLES / f"{example}.toml").outputs, mock_pins()
        self._lifted, self._no_to, self._works = lifted, no_to, stop_switch_works
        self.seen = {}  # for each thing said: the wheels, the switches that were on and the heartbeat, turn by turn
        self._now_s, self._said = 0.0, ""

    def run(self):
        with Rig(self.settings, pin_factory=self.pins) as self.rig:
            return list(GuidedTest(self.settings, self.rig, self).run())

    def now_s(self):
        return self._now_s

    def say(self, text):
        self._said, self.seen[text] = text, []

    def poll(self):
        self._now_s += 0.05
        said, turns = self._said, self.seen[self._said]
        on = [name for name in self.settings.switches if self.rig.is_on(name)]
        turns.append((self.rig.wheels(), on, self.pins.pin(27).state))
        pin = self.pins.pin(5 if "bumper" in said else 26)
        if said.startswith("Release"):
            pin.drive_low()
        elif self._works and (said.startswith("Press the") or ("with the stop switch" in said and len(turns) == 9)):
            pin.drive_high()
        elif len(turns) == 1 and not said.startswith("Press the"):
            return self._lifted if "lifted" in said else "n" if self._no_to and self._no_to in said else "y"
        return None

    def motions(self):
        return {said: moved for said, turns in self.seen.items() if (moved := {turn[0] for turn in turns} - {(0, 0)})}


@pytest.mark.parametrize("example", [path.stem for path in sorted(EXAMPLES.glob("*.toml"))])
def test_every_output_of_every_example_is_worked_and_only_on_request(example):
    bench = Bench(example)
    findings = bench.run()
    assert {finding.verdict for finding in findings} == {"ok"}
    assert findings[0].subject == ("stop switch" if bench.settings.stop_switch else "buzzer")
    assert all(said.startswith("Press Enter") for said in bench.motions())
    for _, pin, safe in bench.settings.pins():
        assert any(state != bool(safe) for _, state in bench.pins.pin(pin).states[int(bool(safe)) :]), pin


def test_each_wheel_turns_alone_and_the_way_that_was_announced():
    bench = Bench("wheelchair")
    bench.run()
    assert list(bench.motions().items())[:4] == [
        ("Press Enter to see the left wheel turn forward.", {(0.3, 0)}),
        ("Press Enter to see the left wheel turn backward.", {(-0.3, 0)}),
        ("Press Enter to see the right wheel turn forward.", {(0, 0.3)}),
        ("Press Enter to see the right wheel turn backward.", {(0, -0.3)}),
    ]
    (stopped,) = (turns for said, turns in bench.seen.items() if "with the stop switch" in said)
    assert len(stopped) == 9  # not one turn after the press


def test_the_heartbeat_ends_while_the_pins_still_drive():
    bench = Bench("wheelchair", no_to="half a second")
    last = bench.run()[-1]
    (turns,) = (turns for said, turns in bench.seen.items() if "heartbeat ends" in said)
    assert {turn[2] for turn in turns[1:20]} == {0, 1}
    assert {(turn[0], turn[2]) for turn in turns[-40:]} == {((0.3, 0.3), 0)}
    assert (last.verdict, last.subject) == ("FAIL", "heartbeat")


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
