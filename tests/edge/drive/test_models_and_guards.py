import pytest

from blinkpilot.drive.dwell import Dwell
from blinkpilot.drive.settings import ActionSettings, GuardSettings, ModelSettings
from blinkpilot.events import Action, Alarm, Drive, Fault, Prediction, State
from tests.fakes.cockpit import Cockpit

COMMANDS = {"l": "left", "r": "right", "rest": "stop", "both": "lock", "feet": "light"}
MOTOR = ModelSettings(bundle="motor", commands=COMMANDS, confidence=0.75, dwell_s=0.5)
EYES = GuardSettings(bundle="eyes", labels=("closed",))
LIGHT = ActionSettings(when="light", switch="lamp", do="toggle")


def predict(hear, label, start_t, end_t, confidence=0.9):
    for step in range(round((end_t - start_t) * 4) + 1):
        hear(0, Prediction(start_t + step / 4, "model", label, confidence))


def test_a_dwell_completes_once_in_each_unbroken_run():
    dwell = Dwell(["n2", "n3"], confidence=0.75, dwell_s=0.2)
    assert dwell.active is False
    stream = [("n2", 0.75), ("n3", 0.9), ("n2", 0.9), ("n2", 0.9), ("n2", 0.7), ("n2", 0.9), ("wake", 0.9)]
    stream += [("n3", 0.9)] * 3
    results = [(dwell.update(Prediction(step * 0.1, "sleep", *pair)), dwell.active) for step, pair in enumerate(stream)]
    assert [step for step, (completed, _) in enumerate(results) if completed] == [2, 9]
    assert [step for step, (_, active) in enumerate(results) if active] == [2, 3, 9]


def test_a_model_drives_once_armed_after_its_dwell_and_for_a_bounded_time():
    chair = Cockpit(models=[MOTOR]).arm()
    predict(chair.pilot.hear_model, "l", 9, 20)
    assert chair.take(Drive) == [Drive(9.5, "left"), Drive(11.5, "stop", "time is up")]


def test_every_prediction_is_reported():
    chair = Cockpit(models=[MOTOR], guards=[EYES])
    for hear in (chair.pilot.hear_model, chair.pilot.hear_guard):
        hear(0, Prediction(1, "model", "other", 0.5))
    chair.pilot.hear(Prediction(1, "model", "other", 0.5))
    assert chair.events == [Prediction(1, "model", "other", 0.5)] * 3


def test_a_model_never_arms_and_never_moves_a_locked_chair():
    chair = Cockpit([LIGHT], [MOTOR])
    for index, label in enumerate(COMMANDS):
        predict(chair.pilot.hear_model, label, 3 * index + 1, 3 * index + 3)
    assert chair.take(Drive, State, Action) == []


@pytest.mark.parametrize(("start_t", "end_t", "confidence"), [(9, 12, 0.7), (9, 9.25, 0.9), (8.75, 12, 0.9)])
def test_too_unsure_too_brief_or_begun_too_early_moves_nothing(start_t, end_t, confidence):
    chair = Cockpit(models=[MOTOR]).arm()
    predict(chair.pilot.hear_model, "l", start_t, end_t, confidence)
    assert chair.take(Drive) == []


@pytest.mark.parametrize(("label", "state"), [("rest", "armed"), ("r", "armed"), ("both", "locked")])
def test_another_command_in_motion_only_stops(label, state):
    chair = Cockpit(models=[MOTOR]).arm()
    predict(chair.pilot.hear_model, "l", 9, 9.5)
    predict(chair.pilot.hear_model, label, 9.75, 15)
    assert chair.take(Drive, State)[2:] == [
        Drive(10.25, "stop", "locked" if label == "both" else "model"),
        State(10.25, state),
    ]


def test_the_same_command_again_neither_stops_nor_lengthens_it():
    chair = Cockpit(models=[MOTOR]).arm()
    for label, start_t, end_t in [("l", 9, 9.5), ("other", 9.75, 9.75), ("l", 10, 14)]:
        predict(chair.pilot.hear_model, label, start_t, end_t)
    assert chair.take(Drive) == [Drive(9.5, "left"), Drive(11.5, "stop", "time is up")]


def test_a_stop_at_rest_does_not_keep_it_armed():
    chair = Cockpit(models=[MOTOR]).arm()
    predict(chair.pilot.hear_model, "rest", 20, 39)
    assert chair.take(State) == [State(38, "locked")]


def test_blinks_stop_what_a_model_started_and_it_cannot_start_again():
    chair = Cockpit(models=[MOTOR]).arm()
    predict(chair.pilot.hear_model, "l", 9, 9.5)
    chair.blinks(2, at=9.75)
    predict(chair.pilot.hear_model, "r", 13, 20)
    assert chair.take(Drive, State)[2:] == [
        Drive(10.125, "stop", "blinks"),
        State(10.125, "armed"),
        State(10.125, "locked"),
    ]


def test_blinks_at_rest_do_not_lock_a_chair_that_a_model_drives():
    chair = Cockpit(models=[MOTOR]).arm()
    chair.blinks(2, at=10)
    assert chair.take(State) == []


def test_beside_a_model_that_cannot_drive_a_stop_leaves_it_armed():
    chair = Cockpit(models=[ModelSettings(bundle="motor", commands={"rest": "stop"})]).arm()
    chair.blinks(3, at=9.25)
    chair.blinks(2, at=12)
    assert [event.state for event in chair.take(State)] == ["moving", "armed"]


def test_a_label_can_work_a_switch_which_a_lock_turns_off():
    chair = Cockpit([LIGHT], [MOTOR]).arm()
    predict(chair.pilot.hear_model, "feet", 9, 11)
    predict(chair.pilot.hear_model, "both", 12, 12.5)
    assert chair.take(Action) == [Action(9.5, "lamp", True), Action(12.5, "lamp", False)]


@pytest.mark.parametrize(("start_t", "works"), [(3, False), (4.75, False), (5, True)])
def test_a_label_counts_only_if_it_began_after_a_fault(start_t, works):
    box = Cockpit([ActionSettings(when="light", switch="lamp", do="on", while_locked=True)], [MOTOR])
    box.pilot.fault(Fault(2, "late"), until_t=4)
    predict(box.pilot.hear_model, "feet", start_t, 9)
    assert bool(box.take(Action)) == works


def test_closed_eyes_stop_lock_and_sound_one_alarm():
    chair = Cockpit([ActionSettings(when="forward", switch="lamp", do="on")], guards=[EYES], menu=("forward",)).go()
    predict(chair.pilot.hear_guard, "closed", 11, 13)
    assert chair.take(Alarm, Drive, State, Action) == [
        Alarm(13, "closed for 2 s"),
        Drive(13, "stop", "guard"),
        State(13, "locked"),
        Action(13, "lamp", False),
    ]
    predict(chair.pilot.hear_guard, "closed", 13.25, 30)
    assert chair.take(Alarm) == []


def test_a_guard_forbids_arming_while_it_lasts_but_not_the_call_bell():
    chair = Cockpit([ActionSettings(when="blink3", switch="bell", do="on", while_locked=True)], guards=[EYES])
    predict(chair.pilot.hear_guard, "closed", 1, 3)
    chair.blinks(3, at=4)
    assert chair.take(Alarm, State, Action) == [Alarm(3, "closed for 2 s"), Action(5, "bell", True)]
    predict(chair.pilot.hear_guard, "open", 16, 16)
    chair.blinks(3, at=17)
    assert chair.machine.state == "arming"


@pytest.mark.parametrize(("armed", "start_t", "alarms"), [(False, 10, 0), (True, 10, 1), (True, 36.125, 0)])
def test_a_guard_can_be_silent_while_locked(armed, start_t, alarms):
    chair = Cockpit(guards=[GuardSettings(bundle="eyes", labels=("closed",), while_locked=False)])
    if armed:
        chair.arm()
    predict(chair.pilot.hear_guard, "closed", start_t, start_t + 3)
    assert (len(chair.take(Alarm)), chair.machine.state) == (alarms, "locked")


def test_a_faulty_signal_sounds_no_alarm():
    chair = Cockpit(guards=[EYES])
    chair.pilot.fault(Fault(1, "flat"), until_t=9)
    predict(chair.pilot.hear_guard, "closed", 2, 8)
    assert chair.take(Alarm) == []


def test_a_trip_during_a_fault_sounds_the_alarm_once_it_has_lasted_on_good_signal():
    chair = Cockpit(guards=[EYES])
    chair.pilot.fault(Fault(1, "flat"), until_t=9)
    predict(chair.pilot.hear_guard, "closed", 2, 30)
    predict(chair.pilot.hear_guard, "open", 31, 31)
    predict(chair.pilot.hear_guard, "closed", 32, 40)
    assert [alarm.t for alarm in chair.take(Alarm)] == [12, 34]


def test_a_trip_on_good_signal_sounds_the_alarm_at_once_though_it_began_in_a_fault():
    chair = Cockpit(guards=[EYES])
    chair.pilot.fault(Fault(1, "flat"), until_t=2)
    predict(chair.pilot.hear_guard, "closed", 2, 9)
    assert [alarm.t for alarm in chair.take(Alarm)] == [4]


def test_a_guard_with_no_dwell_sounds_one_alarm():
    chair = Cockpit(guards=[GuardSettings(bundle="eyes", labels=("closed",), dwell_s=0)])
    predict(chair.pilot.hear_guard, "closed", 2, 9)
    assert [alarm.t for alarm in chair.take(Alarm)] == [2]
