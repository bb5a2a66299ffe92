import pytest

from blinkpilot.drive.settings import ActionSettings, GuardSettings
from blinkpilot.events import Action, Call, Drive, Fault, Offer, Prediction, Prompt, Ready, State
from tests.fakes.cockpit import Cockpit

BELL = {"call_switch": "bell"}
ON_A_TRIPLE = ActionSettings(when="blink3", switch="bell", do="pulse", while_locked=True)
FAN = ActionSettings(when="blink3", switch="fan", do="on", while_locked=True)
STOP_SWITCH = Fault(0, "the stop switch is open")


def test_help_is_in_the_menu_rings_the_bell_and_moves_nothing():
    chair = Cockpit(rules=BELL).arm()
    t = chair.choose("help", 2.5)
    chair.events[:] = [event for event in chair.events if not isinstance(event, Offer)]
    events = chair.until(t + 5).take(Call, Action, Drive, Offer)
    assert events == [Call(t), Action(t, "bell", True), Action(t + 3, "bell", False), Offer(t + 5, "forward")]


@pytest.mark.parametrize("kept_by", ["park", "stop switch", "guard"])
def test_where_it_cannot_be_armed_the_same_blinks_call_for_help(kept_by):
    chair = Cockpit(guards=[GuardSettings("g", ("closed",), dwell_s=0)], rules=BELL)
    chair.pilot.restrain(0, kept_by == "park", [STOP_SWITCH] * (kept_by == "stop switch"))
    chair.pilot.hear_guard(0, Prediction(1, "g", "closed" if kept_by == "guard" else "open", 0.9))
    chair.take()
    chair.blinks(3, at=2)
    assert chair.next_prompt() == Prompt(3.5, "blink2", "call")
    assert not chair.pilot.is_resting(3.5, quiet_s=0)
    assert chair.answer_all() == 2
    t = chair.t
    assert chair.until(99).take() == [Call(t), Action(t, "bell", True), Action(t + 3, "bell", False)]


def test_a_switch_box_with_no_menu_calls_too_and_its_answers_still_work_their_actions():
    lamp = ActionSettings(when="blink2", switch="lamp", do="toggle", while_locked=True)
    box = Cockpit([lamp], menu=(), arm=("blink2",) * 3)
    box.blinks(2, at=2)
    assert box.answer_all() == 2
    assert [event.describe() for event in box.until(99).take()] == [
        "lamp: on",
        "lamp: off",
        "CALL FOR HELP",
        "lamp: on",
    ]


def test_a_triple_alone_calls_nobody():
    chair = Cockpit(rules=BELL)
    chair.pilot.restrain(0, True, [])
    chair.blinks(3, at=2)
    assert chair.until(99).take() == []


def test_the_call_can_be_turned_off():
    chair = Cockpit(call=False, menu=("help", "lock")).arm()
    chair.choose("help")
    chair.pilot.restrain(20, True, [])
    chair.blinks(3, at=22)
    assert chair.until(99).take(Call, Prompt) == []


def test_a_bell_on_the_gesture_to_go_does_not_drive_an_armed_chair():
    chair = Cockpit([ON_A_TRIPLE]).arm()
    for at in (9.5, 12, 14.5, 18, 21):
        chair.blinks(3, at=at)
    events = chair.until(99).take(Action, Drive)
    assert events[0] == Action(10.5, "bell", True)
    assert Drive not in map(type, events)


def test_that_chair_can_still_be_driven():
    chair = Cockpit([ON_A_TRIPLE]).arm()
    chair.choose("forward")
    assert (chair.answer_all(), chair.machine.direction) == (3, "forward")


@pytest.mark.parametrize(("parked", "switches"), [(False, ["bell"]), (True, ["bell", "fan"])])
def test_the_stop_switch_leaves_only_the_bell_working(parked, switches):
    chair = Cockpit([ON_A_TRIPLE, FAN], rules=BELL)
    chair.pilot.restrain(0, parked, [] if parked else [STOP_SWITCH])
    chair.blinks(3, at=2)
    assert [event.switch for event in chair.take(Action)] == switches


def test_a_bad_signal_calls_nobody():
    chair = Cockpit([ON_A_TRIPLE], rules=BELL)
    chair.pilot.restrain(0, False, [STOP_SWITCH])
    chair.pilot.fault(Fault(1, "flat"), until_t=5)
    chair.blinks(3, at=2)
    assert chair.until(20).take(Action, Prompt) == []


def test_the_stop_switch_stops_and_locks_until_a_second_after_its_release():
    chair = Cockpit([FAN]).arm()
    chair.machine.take(9, "forward")
    chair.take()
    for t in (12, 13):
        chair.pilot.restrain(t, False, [Fault(t, "open")])
    assert chair.until(50).pilot.ready is False
    chair.pilot.restrain(50, False, [])
    events = chair.until(99).events
    assert events == [
        Fault(12, "open"),
        Drive(12, "stop", "fault"),
        State(12, "locked"),
        Action(12, "fan", False),
        Ready(51),
    ]


def test_parking_stops_and_locks_and_releasing_does_not_arm():
    chair = Cockpit([ActionSettings(when="forward", switch="lamp", do="on")]).go()
    chair.pilot.restrain(12, True, [])
    assert chair.take() == [Drive(12, "stop", "parked"), State(12, "locked"), Action(12, "lamp", False)]
    chair.blinks(3, at=14)
    chair.answer()
    chair.pilot.restrain(chair.t, False, [])
    assert (chair.answer_all(), chair.until(99).take(), chair.pilot.ready) == (0, [], True)


def test_what_was_due_before_parking_comes_before_it():
    chair = Cockpit().go()
    chair.pilot.restrain(17, True, [])
    assert chair.take(Drive) == [Drive(16.25, "stop", "time is up")]


def test_a_confirmed_choice_works_an_action_that_needs_arming():
    chair = Cockpit([ActionSettings(when="light", switch="lamp", do="on")], menu=("light",)).arm()
    chair.choose("light", recognised=False)
    assert [Action(chair.answer(), "lamp", True)] == chair.take(Action)
