"""The power relay, its read-back and the brakes, on a model of the circuit."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.config import Config, load_config
from blinkpilot.events import Call, Fault, Ready
from blinkpilot.outputs import power
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.session.faults import STOP_REQUEST
from blinkpilot.simulation.wearer import Goal
from tests.fakes import seat as seats
from tests.fakes.circuit import Circuit

WIRING = load_config(Path(__file__).parents[3] / "deploy/examples/wheelchair-24v.toml").outputs
TURN_S = 1 / 32


class Chair(Circuit):
    def __init__(self, settings=WIRING):
        super().__init__(settings)
        self.rig = Rig(settings, pin_factory=self)

    def run(self, seconds, armed=True):
        for _ in range(round(seconds / TURN_S)):
            self.now_s += TURN_S
            self.rig.tick(self.now_s, True, armed)
        return self

    @property
    def failure(self):
        return self.rig.inputs().failure


def seated(monkeypatch, settings, goal="forward"):
    """The real control loop and the simulated wearer, on the circuit."""
    circuit = Circuit(settings)
    monkeypatch.setattr(seats, "mock_pins", lambda: circuit)
    seat = seats.Seat(Config(outputs=settings), [Goal(goal, 60)])
    seat.after_turn = lambda: setattr(circuit, "now_s", seat.now_s)
    return seat, circuit


@pytest.mark.parametrize("settings", [WIRING, OutputSettings()], ids=["with a brake pin", "as first released"])
def test_a_locked_chair_has_no_power_and_its_brakes_on_before_a_ride_and_after_a_stop(monkeypatch, settings):
    seat, circuit = seated(monkeypatch, settings)
    seat.until(lambda: circuit.powered or not circuit.braked)
    assert seat.loop.session.state == "armed"
    assert circuit.braked == bool(settings.motors.brake)
    seat.until_moving()
    assert not circuit.braked
    seat.loop.stop(STOP_REQUEST)
    seat.run(0.6)
    assert {(circuit.powered, circuit.braked) for _ in range(15) if seat.run(0.2)} == {(False, True)}
    assert seat.loop.session.ready


def test_the_order_of_enable_brake_and_speed():
    chair = Chair().run(1)
    chair.writes.clear()
    chair.rig.drive(0.5, 0.5)
    chair.run(1).rig.drive(0, 0)
    order = chair.run(1).written(("motors.enable", "motors.brake", "motors.left.pwm"))
    assert [(key.partition(".")[2], level) for _, key, level in order] == [
        *[("enable", 1), ("brake", 1), ("left.pwm", 0.5)],
        *[("left.pwm", 0), ("brake", 0), ("enable", 0)],
    ]
    _, released_s, driven_s, stopped_s, braked_s, disabled_s = (t for t, _, _ in order)
    assert 0.1 <= driven_s - released_s < 0.2
    assert stopped_s == braked_s <= disabled_s - 0.5


@given(st.lists(st.tuples(st.sampled_from([0, 0.4, -0.4]), st.sampled_from([0, 0.04, 0.2, 0.7]), st.booleans())))
def test_the_chair_is_always_held_by_its_brakes_or_its_motors_and_never_drives_against_the_brakes(steps):
    chair = Chair()
    brake, enable = chair.pin(WIRING.motors.brake), chair.pin(WIRING.motors.enable)
    for speed, seconds, armed in steps:
        chair.rig.drive(speed * armed, speed * armed)
        chair.run(seconds, armed)
        assert enable.level >= brake.level >= any(chair.rig.wheels())
        assert brake.level <= bool(speed * armed)


def test_a_motion_waits_for_the_relay_but_never_starts_late_with_a_jolt():
    chair = Chair()
    chair.rig.drive(0.5, 0.5)
    assert (chair.run(0.06).braked, chair.rig.wheels()) == (True, (0, 0))
    assert chair.run(0.4).rig.wheels() == (0.5, 0.5)
    late = Chair()
    late.fuse_blown = True
    late.rig.drive(0.5, 0.5)
    late.run(0.8).fuse_blown = False
    late.run(0.2).rig.drive(0.6, 0.6)
    assert (late.run(1).braked, late.rig.wheels(), late.failure) == (True, (0, 0), None)


def test_a_welded_relay_is_a_fault_that_lasts_and_the_chair_cannot_be_armed(monkeypatch):
    seat, circuit = seated(monkeypatch, WIRING)
    circuit.welded = True
    seat.run(20)
    assert [fault.reason for fault in seat.of(Fault)] == [power.WELDED]
    assert (seat.loop.session.ready, circuit.braked, circuit.written("heartbeat")[-1][2]) == (False, True, 0)
    circuit.welded = False
    seat.until_moving()


def test_a_relay_that_welds_in_use_is_found_when_the_chair_locks():
    chair = Chair().run(1)
    chair.welded = True
    assert chair.run(2).failure is None
    assert chair.run(1.1, armed=False).failure == power.WELDED


def test_a_relay_that_does_not_pull_in_is_a_fault():
    chair = Chair()
    chair.fuse_blown = True
    assert chair.run(1.1).failure == power.NO_POWER


def test_power_that_fails_in_motion_and_returns_resumes_nothing():
    chair = Chair().run(1)
    chair.rig.drive(0.5, 0.5)
    chair.run(1).fuse_blown = True
    assert chair.run(0.2).failure == power.NO_POWER
    chair.fuse_blown = False
    assert (chair.run(3).rig.wheels(), chair.braked) == ((0, 0), True)


def test_neither_the_stop_switch_nor_locking_and_arming_is_taken_for_a_bad_relay():
    chair = Chair()
    for pressed, armed in [(False, True), (True, True), (False, True), (False, False), (False, True)]:
        chair.stop_pressed = pressed
        assert {chair.run(TURN_S, armed).failure for _ in range(50)} == {None}


@pytest.mark.parametrize("trouble", ["parked", "stop_pressed", "welded"])
def test_a_call_for_help_has_its_switch_and_its_buzzer_while_the_motors_have_no_power(monkeypatch, trouble):
    seat, circuit = seated(monkeypatch, WIRING, "help")
    setattr(seat.loop if trouble == "parked" else circuit, trouble, True)
    seat.run(3).wearer.hear(Ready(seat.now_s))  # a wearer in need does not wait to be told
    seat.until(lambda: seat.of(Call))
    assert not any(level for _, _, level in circuit.written(("heartbeat", "motors")))
    circuit.writes.clear()
    assert all(seat.run(0.5).rig.is_on("bell") for _ in range(4))  # through the retries of a failure too
    assert sum(level > 0 for _, _, level in circuit.written("buzzer")) > 5


def test_with_no_motors_the_heartbeat_goes_on_while_locked_for_the_switches_that_it_feeds():
    assert Chair(OutputSettings(heartbeat=27, switches=WIRING.switches)).run(1, armed=False).powered
