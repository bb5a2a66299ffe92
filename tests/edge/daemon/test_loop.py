import pytest

from blinkpilot.daemon.freshness import Freshness
from blinkpilot.events import Action, Alarm, Drive, Fault, Halt, LinkState, State
from blinkpilot.gestures.stops import StopDetector
from blinkpilot.headsets.thinkgear import INFO
from blinkpilot.session import faults
from blinkpilot.simulation.wearer import Goal
from blinkpilot.sources.link import Down, Up
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.seat import BATCH_S, Seat, configured

MOTORS = {"left": {"driver": "bts7960", "rpwm": 12, "lpwm": 13}, "right": {"driver": "bts7960", "rpwm": 16, "lpwm": 17}}
WIRING = {"motors": MOTORS, "stop_switch": 26, "bumpers": {"forward": 5}, "switches": {"bell": {"pin": 6}}}


def test_the_pins_are_at_stop_in_the_turn_that_sees_the_second_blink(monkeypatch):
    seat, seen, until = Seat(goals=[Goal("forward", 2)]).until_moving(), [], StopDetector.until
    monkeypatch.setattr(StopDetector, "until", lambda *given: seen.append(new := until(*given)) or new)
    while not (halts := [event for event in seen if isinstance(event, Halt)]):
        assert seat.pins.pin(12).state > 0
        seat.loop.turn()
    assert [seat.pins.pin(number).state for number in (12, 13, 16, 17)] == [0] * 4
    assert seat.of(Drive)[-1] == Drive(halts[0].t, "stop", "blinks")


def test_the_pins_ramp_up_and_never_pass_the_set_speed():
    seat = Seat().until_moving().run(2)
    duties = [change.state for change in seat.pins.pin(12).states]
    assert duties == sorted(duties)
    assert len(set(duties)) > 10
    assert max(duties) == pytest.approx(0.5)


def test_silence_stops_it_after_a_quarter_of_a_second_and_ends_the_heartbeat():
    seat = Seat().until_moving()
    seat.silent = True
    assert seat.until_still() == pytest.approx(0.25)
    beats = len(seat.pins.pin(27).states)
    assert seat.run(5).of(Fault) == [Fault(seat.loop.session.t, *faults.NO_DATA)]
    assert beats > 100
    assert len(seat.pins.pin(27).states) == beats


@pytest.mark.parametrize("pace", [0.5, 2.0], ids=["a trickle", "a stored stream"])
def test_a_stream_at_the_wrong_pace_stops_it_and_never_arms_it_again(pace):
    seat = Seat().until_moving()
    seat.pace = pace
    assert seat.until_still() < 0.6
    assert seat.run(30).of(Fault)[0].reason == faults.BACKLOG.reason
    assert seat.of(State)[-2].state == "moving"


@pytest.mark.parametrize("pace", [0.98, 1.02])
def test_a_crystal_that_is_a_little_out_is_no_fault(pace):
    seat = Seat(goals=[])
    seat.pace = pace
    assert seat.run(40).of(Fault) == []


def test_a_stall_of_the_loop_itself_is_a_backlog():
    seat = Seat().until_moving()
    seat.news.append(seat.delivery(BATCH_S))
    seat.now_s += 0.3
    assert seat.until_still() == 0
    assert seat.of(Fault)[0].reason == faults.BACKLOG.reason


def test_lumps_of_a_fifth_of_a_second_are_fresh():
    freshness = Freshness()
    assert not any(freshness.expired(n / 5) or freshness.is_late(n / 5, n / 5, (n - 1) / 5, 0.2) for n in range(99))


def test_it_comes_back_locked_after_a_lost_link_and_can_be_armed_again():
    seat = Seat(goals=[Goal("forward", 60)] * 2).until_moving()
    seat.news += [Down("stream", "the link closed", "Switch it on."), Up(INFO)]
    assert seat.until_still() == 0
    mark = len(seat.events)
    seat.until_moving()
    states = [event.state for event in seat.events[mark:] if isinstance(event, State)]
    assert (states[0], states[-3:]) == ("arming", ["arming", "armed", "moving"])
    assert [event.connected for event in seat.of(LinkState)] == [True, False, True]


def test_a_bumper_stops_its_direction_and_leaves_the_way_back():
    seat = Seat(configured(outputs=WIRING), [Goal("forward", 60), Goal("reverse", 60)]).until_moving()
    seat.pins.pin(5).drive_high()
    assert seat.until_still() == BATCH_S
    seat.until(lambda: seat.rig.wheels() < (0, 0))
    assert seat.of(Fault) == []


def test_an_action_reaches_its_pin_and_a_fault_turns_it_off():
    bell = {"when": "blink3", "switch": "bell", "do": "on", "while_locked": True}
    seat = Seat(configured(outputs=WIRING, actions=[bell]))
    assert seat.until(lambda: seat.of(Action)).pins.pin(6).state == 1
    seat.silent = True
    assert seat.run(0.25).pins.pin(6).state == 0


def test_a_guard_stops_locks_and_sounds_the_alarm(tmp_path):
    guard = {"bundle": str(save_hum_bundle(tmp_path / "hum")), "labels": ["loud"], "dwell_s": 2}
    seat = Seat(configured(guards=[guard], drive={"forward_s": 30})).until_moving()
    seat.humming = True
    assert 2 <= seat.until_still() <= 2.6
    assert [alarm.reason for alarm in seat.run(20).of(Alarm)] == ["loud for 2 s"]
    assert [state.state for state in seat.of(State)[-2:]] == ["moving", "locked"]


def test_a_model_steers_once_the_wearer_has_armed(tmp_path):
    model = {"bundle": str(save_hum_bundle(tmp_path / "hum")), "commands": {"loud": "left", "quiet": "stop"}}
    seat = Seat(configured(models=[model], drive={"turn_s": 30}))
    seat.until(lambda: seat.loop.session.state == "armed").wearer.goals.clear()
    seat.wearer.hear = seat.hear = lambda event: None
    seat.run(2).humming = True
    seat.until(lambda: seat.rig.wheels() == pytest.approx((-0.35, 0.35)), within_s=3).humming = False
    assert seat.until_still() < 2
    assert [drive.command for drive in seat.of(Drive)] == ["left", "stop"]
