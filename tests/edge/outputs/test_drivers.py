"""Each driver's truth table, on mock pins."""

import pytest

DRIVERS = {  # the settings, then GPIO 12, 13 and 16 at +0.5, at -0.5 and stopped
    "l298n": ("pwm = 12, in1 = 13, in2 = 16", (0.5, 1, 0), (0.5, 0, 1), (0, 0, 0)),
    "tb6612": ("pwm = 12, in1 = 13, in2 = 16", (0.5, 1, 0), (0.5, 0, 1), (0, 0, 0)),
    "bts7960": ("rpwm = 12, lpwm = 13", (0.5, 0), (0, 0.5), (0, 0)),
    "pwm-dir": ("pwm = 12, dir = 13", (0.5, 0), (0.5, 1), (0,)),
    "relays": ("forward = 12, reverse = 13", (1, 0), (0, 1), (0, 0)),
    "servo": ("pin = 12", (1750 / 20_000,), (1250 / 20_000,), (1500 / 20_000,)),
}


def single(driver, more=""):
    return f'stop_switch = 26\nmotors.throttle = {{ driver = "{driver}", {DRIVERS[driver][0]}{more} }}'


def levels(pins, like):
    return tuple(pins.pin(number).state for number in (12, 13, 16)[: len(like)])


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("backwards", [False, True])
def test_truth_table(wired, pins, driver, backwards):
    _, ahead, astern, stopped = DRIVERS[driver]
    if backwards:
        ahead, astern = astern, ahead
    rig = wired(single(driver, f", reversed = {str(backwards).lower()}"))
    assert levels(pins, stopped) == stopped
    for speed, expected in ((0.5, ahead), (0, stopped), (-0.5, astern), (0.5, ahead), (-0.5, astern), (0, stopped)):
        rig.drive(speed, speed)
        assert levels(pins, expected) == expected
        assert rig.wheels() == (speed * (2 if driver == "relays" else 1),) * 2


@pytest.mark.parametrize("driver", ["l298n", "bts7960", "relays"])
def test_both_directions_are_never_on_together(wired, pins, driver, monkeypatch):
    rig = wired(single(driver))
    one, other = (pins.pin(number) for number in ((13, 16) if driver == "l298n" else (12, 13)))
    seen, change = [], type(one)._change_state
    monkeypatch.setattr(type(one), "_change_state", lambda *a: (change(*a), seen.append((one.state, other.state)))[0])
    for speed in (1, -1, 1):
        rig.drive(speed, speed)
    assert set(seen) == {(0, 0), (1, 0), (0, 1)}


def test_a_powerchair_gets_one_closed_contact_at_a_time(wired, pins):
    rig = wired("""
        stop_switch = 26
        motors.throttle = { driver = "relays", forward = 5, reverse = 6, active_low = true }
        motors.steering = { driver = "relays", left = 7, right = 8, active_low = true }
    """)
    for wheels, closed in (((0, 0), []), ((0.1, 0.1), [5]), ((-1, -1), [6]), ((-0.3, 0.3), [7]), ((0.3, -0.3), [8])):
        rig.drive(*wheels)
        assert [number for number in (5, 6, 7, 8) if not pins.pin(number).state] == closed
    rig.close()
    assert [pins.pin(number).state for number in (5, 6, 7, 8)] == [1, 1, 1, 1]


def test_switches_of_each_kind(wired, pins):
    rig = wired("""
        [switches]
        lamp = { pin = 12 }
        bell = { pin = 13, active_low = true }
        finger = { pin = 16, servo_us = [2000, 1200] }
    """)
    off, on = (0, 1, 0.1), (1, 0, 0.06)
    assert levels(pins, off) == off
    for name in ("lamp", "bell", "finger"):
        assert not rig.is_on(name)
        rig.switch(name, True)
        assert rig.is_on(name)
    assert levels(pins, on) == on
    assert pins.pin(16).frequency == 50
    rig.safe()
    assert levels(pins, off) == off
    rig.close()
    assert levels(pins, off) == (0, 1, 0)  # no pulses: the servo is left limp
