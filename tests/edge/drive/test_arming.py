import pytest

from blinkpilot.events import Blink, Gesture, Prompt, State
from tests.fakes.cockpit import Cockpit


def test_it_starts_locked_and_still():
    chair = Cockpit().until(1000)
    assert (chair.machine.state, chair.machine.offer, chair.machine.wheels(1000)) == ("locked", None, (0, 0))
    assert chair.events == []


def test_a_triple_and_two_prompted_doubles_arm_it():
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.blinks(2, at=4)
    assert chair.machine.offer is None
    chair.blinks(2, at=6)
    assert chair.take(State, Prompt) == [
        State(3, "arming"),
        Prompt(3.5, "blink2"),
        Prompt(5.25, "blink2"),
        State(6.75, "armed"),
    ]


def test_a_slow_wearer_arms_and_drives_with_the_defaults():
    chair, slow = Cockpit(), {"gap_s": 0.9, "reported_s": 1.3}
    t = chair.blinks(3, at=2, **slow)
    t = chair.blinks(2, at=t + 1.0, **slow)
    t = chair.blinks(2, at=t + 1.0, **slow)
    assert chair.machine.state == "armed"
    assert t - 2 < 10
    chair.blinks(3, at=t + 2.0, **slow)
    assert (chair.machine.state, chair.machine.direction) == ("moving", "forward")


def test_a_gesture_reported_after_the_quiet_gap_is_prompted_at_once():
    chair = Cockpit()
    chair.blinks(3, at=2, reported_s=1.25)
    assert chair.until(4).take(Prompt) == [Prompt(3.75, "blink2")]


@pytest.mark.parametrize("count", [1, 2])
def test_only_the_first_gesture_of_the_sequence_begins_it(count):
    chair = Cockpit()
    chair.blinks(count, at=2)
    assert chair.until(20).take(State, Prompt) == []


@pytest.mark.parametrize(("peak_t", "seen_t"), [(3.125, 3.25), (3.4375, 3.625)], ids=["in it", "reported after it"])
def test_a_blink_in_a_quiet_gap_locks_it(peak_t, seen_t):
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.pilot.hear(Blink(seen_t, peak_t))
    assert chair.take()[1:] == [State(seen_t, "locked")]


@pytest.mark.parametrize("peak_t", [2.5, 2.6, 3.5])
def test_the_gestures_own_last_blink_and_one_on_the_prompt_are_not_in_the_gap(peak_t):
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.pilot.hear(Blink(3.625, peak_t))
    assert chair.machine.state == "arming"


def test_a_natural_blink_after_the_prompt_is_forgiven():
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.blinks(1, at=3.75)
    chair.blinks(2, at=5)
    chair.blinks(2, at=6.5)
    assert chair.machine.state == "armed"


@pytest.mark.parametrize(("began_t", "state"), [(3.49, "locked"), (3.5, "arming"), (5.5, "arming"), (5.51, "locked")])
def test_an_answer_is_judged_by_when_it_began(began_t, state):
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.pilot.hear(Gesture(7, "blink2", 0.9, began_t, 6.5))
    assert chair.machine.state == state


def test_an_answer_before_its_prompt_locks_it():
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.pilot.hear(Gesture(3.25, "blink2", 0.9, 3.0, 3.125))
    assert chair.take()[1:] == [State(3.25, "locked")]


def test_an_unanswered_prompt_locks_it():
    chair = Cockpit()
    chair.blinks(3, at=2)
    assert chair.until(60).take(State, Prompt)[1:] == [Prompt(3.5, "blink2"), State(pytest.approx(8.7), "locked")]


def test_a_triple_in_place_of_an_answer_starts_over():
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.blinks(2, at=4)
    chair.blinks(3, at=6)
    chair.blinks(2, at=8)
    assert chair.take()[1:] == [State(7, "locked"), State(7, "arming")]
    chair.blinks(2, at=10)
    assert chair.machine.state == "armed"


def test_arming_ends_ten_seconds_after_its_first_blink():
    chair = Cockpit(quiet_s=2)
    chair.blinks(3, at=2)
    chair.blinks(2, at=6.5)
    chair.blinks(2, at=10.75, reported_s=1)
    assert chair.take() == [State(3, "arming"), State(12, "locked")]


def test_it_ends_in_a_quiet_gap_too():
    chair = Cockpit()
    chair.pilot.hear(Gesture(11.75, "blink3", 0.9, 2, 11.5))
    assert chair.until(20).take(State, Prompt) == [State(11.75, "arming"), State(12, "locked")]


def test_a_gesture_that_took_the_whole_time_begins_nothing():
    chair = Cockpit()
    chair.pilot.hear(Gesture(12, "blink3", 0.9, 2, 11.5))
    assert chair.take() == []


def test_the_sequence_is_a_setting():
    chair = Cockpit(arm=("blink2", "blink2", "blink3"))
    chair.blinks(2, at=2)
    chair.blinks(2, at=4)
    chair.blinks(3, at=6)
    assert [prompt.gesture for prompt in chair.take(Prompt)] == ["blink2", "blink3"]
    assert chair.machine.state == "armed"


def test_with_no_menu_it_never_arms():
    chair = Cockpit(menu=())
    chair.blinks(3, at=2)
    assert chair.until(20).take(State, Prompt) == []


@pytest.mark.parametrize(("began_t", "state"), [(1.875, "locked"), (2, "locked"), (2.125, "arming")])
def test_a_triple_begun_before_it_locked_does_not_begin_arming(began_t, state):
    chair = Cockpit()
    chair.machine.lock(2)
    chair.pilot.hear(Gesture(3, "blink3", 0.9, began_t, 2.5))
    assert chair.machine.state == state
