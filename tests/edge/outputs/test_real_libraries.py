"""Every profile on the real lgpio and the real RPi.GPIO, over a mock chip."""

import json
import subprocess
import sys

import pytest

from blinkpilot.config import load_config
from tests.fakes.chip import Chip, Line
from tests.fakes.real_pins_ride import EXAMPLES

HIGH_WHEN_MOVING = {
    "wheelchair": {"motors.enable", "motors.brake"},
    "wheelchair-24v": {"motors.enable", "motors.brake"},
    "robot": {"motors.enable", "motors.left.in1", "motors.right.in1"},
    "single-motor": {"motors.throttle.in1"},
    "powerchair": {"motors.throttle.forward"},
}


@pytest.fixture(scope="module", params=["lgpio", "RPi.GPIO"])
def rides(request, tmp_path_factory):
    command = [sys.executable, "-m", "tests.fakes.real_pins_ride", request.param]
    said = json.loads(subprocess.check_output(command, env=Chip(tmp_path_factory.mktemp("chip")).env, timeout=120))
    assert said["libraries"] == [{"lgpio": "_lgpio", "RPi.GPIO": "RPi._GPIO"}[request.param]]
    return said["rides"]


@pytest.fixture(params=EXAMPLES, ids=lambda path: path.stem)
def ride(request, rides):
    return Ride(request.param, rides[request.param.stem])


class Ride:
    def __init__(self, path, seen):
        self.name, self._seen = path.stem, seen
        self.safe = {key: safe for key, _, safe in load_config(path).outputs.pins() if safe is not None}
        self.motor_pins = [key for key in self.safe if key.startswith(("motors.", "heartbeat"))]
        assert seen["failure"] is None

    def line(self, moment, key):
        return Line(*self._seen[moment][key])

    def active(self, moment):
        return {key for key, safe in self.safe.items() if self.line(moment, key).level != safe}


def test_no_motor_pin_moves_before_it_is_armed(ride):
    assert all(ride.line("locked", key).edges == ride.line("before", key).edges for key in ride.motor_pins)


def test_it_drives_and_switches(ride):
    steady = {key for key in ride.active("moving") if key.startswith("motors.") and not key.endswith("pwm")}
    assert steady == HIGH_WHEN_MOVING.get(ride.name, set())
    assert {key for key in ride.safe if key.startswith("switches.")} <= ride.active("moving")
    for key in ride.motor_pins:
        edges = ride.line("moving", key).edges - ride.line("locked", key).edges
        assert (edges >= 10) == key.endswith((".pwm", ".rpwm", "heartbeat")), key


def test_a_parked_chair_writes_no_motor_pin_even_while_it_sounds(ride):
    assert [ride.line("parked", key) for key in ride.motor_pins] == [
        ride.line("stopped", key) for key in ride.motor_pins
    ]
    assert not {*ride.motor_pins} & ride.active("parked") - {"motors.enable"}
    assert ride.line("parked", "buzzer").writes > ride.line("stopped", "buzzer").writes


def test_closing_leaves_every_output_driven_at_its_safe_level(ride):
    assert ride.active("closed") == set()
    assert all(ride.line("closed", key).is_output for key in ride.safe)
