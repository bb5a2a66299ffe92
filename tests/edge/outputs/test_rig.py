import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.outputs.pins import Inputs
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings

MOTOR_PINS, ENABLE, STOP_SWITCH, HEARTBEAT = (12, 13, 16, 17), 22, 26, 27


def levels(pins, numbers):
    return [pins.pin(number).state for number in numbers]


def break_pin(monkeypatch, pin):
    def refuse(*_):
        raise OSError("worn out")

    monkeypatch.setattr(pin, "_set_state", refuse)


def test_opening_raises_no_pin_and_closing_lowers_all_without_letting_them_float(wired, pins):
    rig = wired()
    outputs = [pins.pin(pin.number) for pin in OutputSettings().pins() if pin.safe_level is not None]
    assert not any(state for pin in outputs for _, state in pin.states)
    rig.drive(0.5, -0.25)
    rig.tick(0)
    assert levels(pins, (*MOTOR_PINS, ENABLE, HEARTBEAT)) == [0.5, 0, 0, 0.25, 1, 1]
    rig.close()
    assert {(pin.state, pin.function, pin.frequency) for pin in outputs} == {(0, "output", None)}


def test_the_bridge_stays_enabled_through_a_stop_so_that_it_brakes(wired, pins):
    rig = wired()
    rig.drive(1, 1)
    rig.safe()
    assert levels(pins, (*MOTOR_PINS, ENABLE)) == [0, 0, 0, 0, 1]


@given(st.floats(), st.floats())
def test_any_demand_is_bounded_and_what_is_no_number_stops(left, right):
    with Rig(OutputSettings(), dry_run=True) as rig:
        rig.drive(1, 1)
        rig.drive(left, right)
        bounded = tuple(max(-1, min(1, speed)) for speed in (left, right))
        assert rig.wheels() == (bounded if math.isfinite(left + right) else (0, 0))


def test_the_heartbeat_moves_only_with_healthy_ticks(wired, pins):
    rig, beats = wired(), []
    for turn, healthy in enumerate([True, True, True, False, False, True]):
        rig.tick(turn * 0.03, healthy)
        beats.append(pins.pin(HEARTBEAT).state)
    assert beats == [1, 0, 1, 0, 0, 1]
    assert pins.pin(HEARTBEAT).frequency is None  # a PWM generator would beat on through a hang


def test_an_open_switch_or_a_cut_wire_is_seen(wired, pins):
    rig = wired("stop_switch = 26\nbumpers = { forward = 5, reverse = 6 }")
    assert rig.inputs() == Inputs()
    assert {pins.pin(number).pull for number in (STOP_SWITCH, 5, 6)} == {"up"}
    pins.pin(6).drive_high()
    assert rig.inputs() == Inputs(blocked={"reverse"})
    pins.pin(STOP_SWITCH).drive_high()
    assert rig.inputs().stop_open


def test_a_failing_output_does_not_keep_the_others_from_being_made_safe(wired, pins, monkeypatch):
    rig = wired()
    rig.drive(1, 1)
    rig.tick(0)
    break_pin(monkeypatch, pins.pin(12))
    rig.safe()
    assert levels(pins, (16, 17, ENABLE, HEARTBEAT)) == [0, 0, 0, 0]
    for turn in range(100):  # through several retries
        rig.drive(1, 1)
        rig.tick(turn * 0.04)
        assert "worn out" in rig.inputs().failure
        assert levels(pins, (16, ENABLE, HEARTBEAT)) == [0, 0, 0]


def test_a_failure_that_cures_itself_is_still_reported_and_resumes_nothing(wired, pins, monkeypatch):
    rig = wired()
    break_pin(monkeypatch, pins.pin(16))
    rig.drive(1, 1)
    monkeypatch.undo()
    rig.tick(50)
    assert rig.inputs().failure
    rig.tick(51)
    assert (rig.inputs().failure, rig.wheels()) == (None, (0, 0))


def test_a_stop_switch_that_cannot_be_read_counts_as_open(wired, pins, monkeypatch):
    rig = wired()
    rig.drive(1, 1)
    monkeypatch.setattr(pins.pin(STOP_SWITCH), "_get_state", lambda: 1 / 0)
    assert rig.inputs().stop_open
    assert rig.wheels() == (0, 0)


def test_the_environment_can_ask_for_mock_pins(monkeypatch, tmp_path):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    with Rig(OutputSettings()) as rig:
        rig.drive(0.5, -0.5)
        assert (rig.wheels(), rig.inputs()) == ((0.5, -0.5), Inputs())
    assert not list(tmp_path.iterdir())


def test_a_dry_run_loads_no_pin_library_and_claims_nothing(tmp_path):
    script = """
import sys
from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import Motors, OutputSettings
serial = OutputSettings(motors=Motors(throttle=Sabertooth(port="/missing", channel=1)), stop_switch=26)
for settings in (OutputSettings(), serial):
    with Rig(settings, dry_run=True) as rig:
        rig.tick(0), rig.tick(2), rig.tick(3), rig.drive(1, 1)
        print(rig.wheels(), [name for name in ("gpiozero", "lgpio", "serial") if name in sys.modules])
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True, env={"RUNTIME_DIRECTORY": str(tmp_path)})
    assert said == "(1.0, 1.0) []\n" * 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("role", ["throttle", "steering"])
def test_one_motor_follows_only_its_own_share(wired, role):
    rig = wired(f'stop_switch = false\nmotors.{role} = {{ driver = "servo", pin = 12 }}')
    rig.drive(0.75, 0.25)
    assert rig.wheels() == ((0.5, 0.5) if role == "throttle" else (0.25, -0.25))
