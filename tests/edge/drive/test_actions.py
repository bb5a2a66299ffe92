import pytest

from blinkpilot.drive.settings import ActionSettings
from blinkpilot.events import Action, Fault, Gesture, Offer, State
from tests.fakes.cockpit import Cockpit


def action(do, when="blink2", switch="lamp", **more):
    return ActionSettings(when=when, switch=switch, do=do, **more)


@pytest.mark.parametrize(
    ("do", "expected"),
    [
        ("on", [(1.75, True)]),
        ("off", []),
        ("toggle", [(1.75, True), (3.75, False), (5.75, True)]),
        ("pulse", [(1.75, True), (2.25, False), (3.75, True), (4.25, False), (5.75, True), (6.25, False)]),
    ],
)
def test_each_kind_of_action(do, expected):
    box = Cockpit([action(do, pulse_s=0.5, while_locked=True)])
    for at in (1, 3, 5):
        box.blinks(2, at=at)
    assert box.until(99).take() == [Action(t, "lamp", on) for t, on in expected]


def test_one_gesture_turns_on_and_another_off():
    box = Cockpit([action("on", "blink3", while_locked=True), action("off", "blink1", while_locked=True)], menu=())
    box.blinks(2, at=1)
    box.blinks(3, at=3)
    box.blinks(1, at=5)
    assert box.take() == [Action(4, "lamp", True), Action(5.5, "lamp", False)]


def test_a_pulse_that_is_repeated_lasts_longer_and_others_keep_their_time():
    bell, horn = action("pulse", pulse_s=3, while_locked=True), action("pulse", "blink2", "horn", while_locked=True)
    box = Cockpit([bell, horn])
    box.blinks(2, at=1)
    box.blinks(2, at=3)
    ends = [(event.t, event.switch) for event in box.until(99).take(Action) if not event.on]
    assert ends == [(2.75, "horn"), (4.75, "horn"), (6.75, "lamp")]


def test_by_default_an_action_needs_arming_and_ends_with_it():
    chair = Cockpit([action("on")])
    chair.hear(Gesture(1, "blink2", 0.9, 0.25, 0.5))
    assert chair.take() == []
    chair.arm().blinks(2, at=9)
    assert chair.until(99).take() == [Action(9.75, "lamp", True), State(38, "locked"), Action(38, "lamp", False)]


def test_choosing_lock_turns_it_off_at_once():
    chair = Cockpit([action("on")]).arm()
    chair.blinks(2, at=9)
    t = chair.choose("lock")
    assert chair.take()[1:] == [State(t, "locked"), Action(t, "lamp", False)]


def test_a_switch_allowed_while_locked_stays_on_through_a_lock():
    chair = Cockpit([action("toggle"), action("on", "blink1", while_locked=True)]).arm()
    chair.blinks(2, at=9)
    chair.blinks(2, at=11)
    chair.blinks(1, at=13)
    assert [event.on for event in chair.until(99).take(Action)] == [True, False, True]


def test_a_lock_ends_what_arming_latched_even_if_the_switch_was_already_on():
    chair = Cockpit([action("on"), action("pulse", "blink1", pulse_s=5, while_locked=True)]).arm()
    chair.blinks(1, at=9)
    chair.blinks(2, at=11)
    assert chair.until(99).take(Action) == [Action(9.5, "lamp", True), Action(38, "lamp", False)]


def test_the_blinks_that_arm_or_stop_it_switch_nothing():
    chair = Cockpit([action("toggle", while_locked=True)]).go()
    chair.blinks(2, at=12)
    assert chair.take(Action) == []
    assert not chair.pilot.switchboard.off_t


def test_a_fault_turns_every_switch_off_and_keeps_it_off():
    box = Cockpit([action("on", while_locked=True), action("pulse", switch="bell", pulse_s=9, while_locked=True)])
    box.blinks(2, at=1)
    box.pilot.fault(Fault(2, "no data"), until_t=5)
    box.blinks(2, at=3)
    assert box.until(99).take(Action)[2:] == [Action(2, "lamp", False), Action(2, "bell", False)]


def test_an_action_can_be_an_item_of_the_menu():
    chair = Cockpit([action("toggle", "light")], menu=("forward", "light")).arm()
    chair.blinks(3, at=11)
    assert chair.until(13).take(Action, Offer, State)[2:] == [Action(12, "lamp", True), Offer(13, "forward")]
