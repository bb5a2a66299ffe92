"""Servo pulses on a fake Pi's /sys. tests/deploy/test_live_systemd.py has them on a real kernel."""

import pytest

from blinkpilot.cli import main
from blinkpilot.device.wiring_checks import check_overlays
from blinkpilot.outputs import boards, pin_library
from blinkpilot.outputs.claim import Claim
from blinkpilot.outputs.rig import Rig
from tests.fakes.pi import FakePi

CAR = """
stop_switch = 26
switches.bell = { pin = 17 }
motors.throttle = { driver = "servo", pin = 12 }
motors.steering = { driver = "servo", pin = 13, centre_us = 1450 }
"""


@pytest.fixture
def pi(tmp_path, monkeypatch, pins):
    pi = FakePi(tmp_path)
    monkeypatch.setattr(pin_library, "SYSTEM_ROOT", pi.root)
    monkeypatch.setattr(boards, "open_header", lambda _: pins)
    pins.tick = pins.close = lambda *_: None
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    for name in ("RUNTIME_DIRECTORY", "STATE_DIRECTORY"):
        monkeypatch.setenv(name, pi.env[name])
    return pi


def values(channels, name):
    return [int((channel / name).read_text().split()[0]) for channel in channels]


def claimed(pins):
    return {int(info.name.removeprefix("GPIO")) for info in pins.pins}


def test_the_kernel_makes_the_pulses_and_the_pins_are_left_to_it(pi, settings, pins):
    channels = pi.route_pwm(12, 13)
    with Rig(settings(CAR)) as rig:
        assert [values(channels, name) for name in ("period", "enable")] == [[20_000_000] * 2, [1, 1]]
        assert values(channels, "duty_cycle") == [1_500_000, 1_450_000]
        rig.drive(0.5, 0.3)
        assert (values(channels, "duty_cycle"), rig.wheels()) == ([1_700_000, 1_500_000], pytest.approx((0.5, 0.3)))
    assert (values(channels, "duty_cycle"), claimed(pins)) == ([0, 0], {17, 26})
    assert {finding.verdict for finding in check_overlays(settings(CAR))} == {"ok"}


def test_stop_ends_the_pulses_that_a_crash_left_running(pi, settings, pins):
    channels = pi.route_pwm(12, 13)
    Claim.take(settings(CAR)).close()
    (channels[0] / "duty_cycle").write_text("2000000\n")
    assert main(["stop"]) == 0
    assert (values(channels, "duty_cycle"), claimed(pins)) == ([0, 0], {17})


@pytest.mark.parametrize("routed", [(), (18, 19)], ids=["no overlay", "an overlay for other pins"])
def test_without_it_a_motor_gets_no_pulse_and_the_bell_still_rings(pi, settings, pins, routed):
    pi.route_pwm(*routed)
    with Rig(settings(CAR)) as rig:
        rig.switch("bell", True)
        for now_s in range(4):
            rig.drive(1, 1)
            rig.tick(now_s)
            assert "GPIO 12 needs the kernel's PWM" in rig.inputs().failure
        assert rig.is_on("bell")
    assert not any(state for _, state in pins.pin(12).states)
    assert {finding.verdict for finding in check_overlays(settings(CAR))} == {"FAIL"}


def test_a_toy_may_ask_for_software_pulses(pi, settings, pins):
    toy = settings('stop_switch = 26\nmotors.throttle = { driver = "servo", pin = 23, software_pulses = true }')
    with Rig(toy) as rig:
        assert (rig.inputs().failure, pins.pin(23).state) == (None, 1500 / 20_000)
    assert [finding.verdict for finding in check_overlays(toy)] == ["warn"]
