import pytest

from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.drive.settings import ActionSettings, DriveSettings, GuardSettings, ModelSettings
from blinkpilot.events import Action, Blink, Drive, Fault, Gesture, Notice, Prediction, Ready, State
from tests.fakes.cockpit import Cockpit

LAMP = ActionSettings(when="blink2", switch="lamp", do="toggle", while_locked=True)


def test_it_is_ready_after_a_second_of_good_signal():
    chair = Cockpit(ready=False)
    assert not chair.until(0.99).pilot.ready
    assert chair.until(1).events == [Ready(1)]
    assert chair.pilot.ready is True


def test_a_fault_stops_and_locks_and_nothing_resumes():
    chair = Cockpit().go()
    chair.pilot.fault(fault := Fault(12, "lost contact"), until_t=14)
    assert chair.pilot.ready is False
    assert chair.until(100).events == [fault, Drive(12, "stop", "fault"), State(12, "locked"), Ready(15)]


def test_what_was_due_before_a_fault_comes_before_it():
    chair = Cockpit().go()
    chair.pilot.fault(fault := Fault(17, "no data"), until_t=17)
    assert chair.events == [Drive(16.25, "stop", "time is up"), State(16.25, "armed"), fault, State(17, "locked")]


def test_a_hold_locks_without_a_fault():
    chair = Cockpit().go()
    chair.pilot.suspend(12, until_t=12)
    assert chair.events == [Drive(12, "stop", "locked"), State(12, "locked")]
    chair = Cockpit().go()
    chair.pilot.suspend(17, until_t=17)
    assert chair.events == [Drive(16.25, "stop", "time is up"), State(16.25, "armed"), State(17, "locked")]


def test_a_lasting_fault_is_reported_once_and_the_longest_wait_holds():
    chair = Cockpit()
    for t, reason, until_t in [(1, "flat", 5), (2, "late", 2), (3, "flat", 3), (7, "flat", 7)]:
        chair.pilot.fault(Fault(t, reason), until_t)
    assert chair.events == [Fault(1, "flat"), Fault(2, "late"), Ready(6), Fault(7, "flat")]


def test_ever_changing_reasons_are_not_hoarded():
    chair = Cockpit()
    for number in range(1000):
        chair.pilot.fault(Fault(0, f"exception {number}"), 0)
    assert chair.pilot.rest(0).reasons == tuple(f"exception {number}" for number in range(968, 1000))


@pytest.mark.parametrize(("began_t", "state"), [(3.5, "locked"), (5.875, "locked"), (6, "arming")])
def test_gestures_are_reported_in_a_fault_and_obeyed_only_if_begun_after_it(began_t, state):
    chair = Cockpit()
    chair.pilot.fault(Fault(3, "late"), until_t=5)
    chair.blinks(3, at=began_t)
    assert len(chair.take(Gesture)) == 1
    assert chair.machine.state == state


def test_a_pilot_goes_on_from_anothers_rest():
    chair = Cockpit([LAMP])
    chair.blinks(2, at=1)
    rest = chair.pilot.rest(9)
    assert rest == Rest(9, True, (), ("lamp",), 0, 0, pytest.approx((0.617, 0.941), abs=0.001))
    second = Pilot(Rules(DriveSettings(), [LAMP]), events := [], rest)
    second.hear(Gesture(10, "blink2", 0.9, 9, 9.25))
    assert events[1:] == [Action(10, "lamp", False)]
    assert second.rest(9).habit == rest.habit


def test_its_prompts_go_on_from_there_too():
    chair = Cockpit(luck=None, seed=5)
    chair.blinks(3, at=2)
    rest = chair.until(20).pilot.rest(20)
    assert (rest.seed, rest.draws) == (5, 1)
    second = Pilot(Rules(DriveSettings()), [], rest)
    for pilot in (chair.pilot, second):
        pilot.hear(Gesture(31, "blink3", 0.9, 30, 30.5))
    assert second.machine.due_t == chair.machine.due_t


def test_a_fault_outlasts_a_rest():
    chair = Cockpit()
    chair.pilot.fault(Fault(1, "flat"), 1)
    second = Pilot(Rules(DriveSettings()), events := [], chair.pilot.rest(1.5))
    second.fault(Fault(2, "flat"), 2)
    second.advance(5)
    assert events == [Ready(3)]


def test_it_rests_only_when_nothing_is_under_way():
    assert Cockpit().pilot.is_resting(0, quiet_s=3)
    assert not Cockpit().arm().pilot.is_resting(20, quiet_s=3)
    blinking = Cockpit().pilot
    blinking.hear(Blink(5, 4.9))
    assert [blinking.is_resting(t, quiet_s=3) for t in (7.9, 8)] == [False, True]
    ringing = Cockpit([ActionSettings(when="blink2", switch="bell", do="pulse", pulse_s=9, while_locked=True)])
    ringing.blinks(2, at=1)
    assert [ringing.until(t).pilot.is_resting(t, quiet_s=3) for t in (10, 11)] == [False, True]


@pytest.mark.parametrize(("label", "resting"), [("rest", True), ("left", False)])
def test_a_dwell_under_way_is_not_rest(label, resting):
    models = [ModelSettings(bundle="m", commands={"left": "left", "rest": "stop"})]
    steered, guarded = Cockpit(models=models).pilot, Cockpit(guards=[GuardSettings("g", ("left",))]).pilot
    steered.hear_model(0, Prediction(1, "m", label, 0.9))
    guarded.hear_guard(0, Prediction(1, "g", label, 0.9))
    assert steered.is_resting(1, quiet_s=3) == guarded.is_resting(1, quiet_s=3) == resting


def test_notices_are_passed_on():
    chair = Cockpit()
    chair.hear(notice := Notice(1, "sign", "the blinks go the other way"))
    assert chair.events == [notice]
