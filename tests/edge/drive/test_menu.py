import pytest
from pytest import approx as near  # noqa: PT013

from blinkpilot.drive.settings import ActionSettings
from blinkpilot.events import Action, Answer, Blink, Burst, Drive, Gesture, Key, Offer, Prompt, Say, State
from tests.fakes.cockpit import Cockpit


def test_the_menu_goes_round_after_a_quiet_gap_and_lingers_on_help():
    chair = Cockpit().arm()
    assert chair.until(8.99).machine.offer is None
    items = ["forward", "left", "right", "reverse", "lock", "help"]
    expected = [Offer(9 + 1.5 * index, item) for index, item in enumerate(items)]
    assert chair.until(19.5).events == [*expected, Offer(19.5, "forward")]
    assert chair.until(21).machine.offer == "left"


def test_left_alone_it_locks_but_not_before_the_whole_menu_was_offered():
    assert Cockpit().arm().until(100).take() == [State(38, "locked")]
    assert Cockpit(idle_s=9).arm().until(100).take() == [State(19.5, "locked")]


@pytest.mark.parametrize(
    ("reaction_s", "began_t", "item"),
    [
        (0, 9.24, None),
        (0, 9.25, "forward"),
        (0, 10.74, "forward"),
        (0, 10.75, "left"),
        (0, 13.7, "right"),
        (1.25, 11.24, "forward"),
        (1.25, 11.25, "left"),
    ],
)
def test_a_blink_too_early_to_be_a_reaction_never_takes_the_new_item(reaction_s, began_t, item):
    chair = Cockpit(rules={"reaction_s": reaction_s}).arm()
    chair.blinks(3, at=began_t)
    assert chair.machine.direction == item


def test_a_blink_never_shortens_the_gap_and_a_single_one_does_not_hold_up_the_menu():
    chair = Cockpit().arm()
    for t, peak_t in [(8.125, 7.5), (8.5, 8.375), (10.75, 10.625)]:
        chair.hear(Blink(t, peak_t))
    assert chair.until(11).events == [Offer(9.375, "forward"), Offer(10.875, "left")]


@pytest.mark.parametrize(("peaks", "t"), [((9.75, 10.25), 11), ((9.5, 10.25), 10.5), ((9.25, 9.5), 10.5)])
def test_the_next_offer_waits_for_a_gesture_that_is_under_way(peaks, t):
    chair = Cockpit().arm()
    for peak_t in peaks:
        chair.hear(Blink(peak_t + 0.125, peak_t))
    assert chair.until(11).events[1] == Offer(t, "left")


def test_lock_is_on_the_menu_and_its_triple_does_not_begin_arming():
    chair = Cockpit().arm()
    t = chair.choose("lock")
    assert chair.until(30).take() == [State(t, "locked")]


@pytest.mark.parametrize("count", [1, 2, 4])
def test_no_other_gesture_takes_an_item(count):
    chair = Cockpit().arm()
    chair.choose("forward", count=count)
    assert chair.until(20).take(Drive, Prompt) == []


def test_the_first_start_after_arming_is_confirmed():
    chair = Cockpit()
    chair.blinks(3, at=2)
    chair.answer_all()
    chair.choose("left")
    assert (chair.answer_all(), chair.machine.direction) == (1, "left")
    chair.until(chair.t + 2).choose("right")
    assert (chair.answer_all(), chair.machine.direction) == (0, "right")


def test_a_triple_short_of_certain_is_confirmed():
    chair = Cockpit().arm()
    t = chair.choose("left", recognised=False)
    chair.hear(Gesture(t, "blink3", 0.989, t - 1, t - 0.5))
    assert (chair.answer_all(), chair.machine.direction) == (1, "left")


def test_a_double_to_go_is_always_confirmed_twice():
    chair = Cockpit(go="blink2").arm()
    chair.choose("forward", 1, count=2)
    assert (chair.machine.state, chair.answer_all(), chair.machine.direction) == ("armed", 2, "forward")


@pytest.mark.parametrize(("luck", "delay_s"), [(0, 0.005), (1, 0.03)])
def test_a_triple_that_the_model_doubts_is_confirmed_at_once(luck, delay_s):
    chair = Cockpit().arm()
    chair.pilot._chance.between = lambda low, high: high if luck else low
    t = chair.choose("left", recognised=False)
    assert chair.next_prompt() == Prompt(t + delay_s, "blink2", "go", "left")
    t = chair.answer()
    assert chair.take(Answer, Drive) == [Answer(t, "go", True), Drive(t, "left")]


def test_a_startle_at_the_offer_does_not_spoil_the_choice():
    chair = Cockpit().arm()
    chair.peaks([10.625, 11, 11.25, 11.5])
    assert (chair.answer_all(), chair.machine.direction) == (1, "left")


@pytest.mark.parametrize(("per_min", "answers"), [(0.06, 0), (0.07, 1), (7, 2), (20, 3)])
def test_habit_needs_more_proof_to_go_but_none_to_lock(per_min, answers):
    chair = Cockpit(rules={"habit_per_min": per_min})
    chair.blinks(3, at=2)
    chair.answer_all()
    chair.machine._doubt.wary = False
    chair.choose("left")
    assert (chair.answer_all(), chair.machine.direction) == (answers, "left")
    chair.until(chair.t + 2).choose("lock")
    assert chair.machine.state == "locked"


def test_a_choice_that_is_not_confirmed_lapses_and_does_not_keep_it_armed():
    chair = Cockpit().arm()
    t = chair.choose("forward", recognised=False)
    events = chair.until(100).take(Drive, State, Offer)
    assert (events[1], events[-1]) == (Offer(near(t + 3.605), "forward"), State(38, "locked"))
    assert Drive not in map(type, events)


@pytest.mark.parametrize(("answered", "state"), [(True, "moving"), (False, "locked")])
def test_the_time_to_lock_waits_for_a_confirmation(answered, state):
    chair = Cockpit(idle_s=25).arm()
    t = chair.blinks(3, at=31.875, recognised=False)
    if answered:
        chair.answer()
    else:
        assert chair.until(50).take(State) == [State(near(t + 2.605), "locked")]
    assert chair.machine.state == state


def test_the_answers_to_a_prompt_switch_nothing():
    lamp = ActionSettings(when="blink2", switch="lamp", do="toggle")
    chair = Cockpit([lamp], rules={"habit_per_min": 7})
    chair.blinks(3, at=2)
    chair.answer_all()
    chair.choose("forward")
    assert (chair.answer_all(), chair.take(Action)) == (2, [])


def test_nothing_is_taken_unless_armed():
    chair = Cockpit()
    assert (chair.machine.take(1, "forward"), chair.events) == (None, [])


def test_a_phrase_is_said_in_full_before_the_menu_starts_again():
    chair = Cockpit(phrases=("I need a drink",)).arm()
    t = chair.choose("I need a drink")
    chair.take(Offer)
    assert chair.until(t + 4).take(Offer) == [Offer(near(t + 3.12), "forward")]
    t = chair.choose("I need a drink")
    assert chair.take() == [Say(t, "I need a drink")]


def typing(**settings):
    chair = Cockpit(keyboard=True, **settings).arm()
    assert chair.choose("keyboard") == 18
    assert chair.take(State, Key) == [State(18, "keyboard")]
    return chair


def test_in_keyboard_mode_every_gesture_is_a_key_and_nothing_moves():
    chair = typing()
    times = [chair.blinks(count, at=17 + 3 * count) for count in (1, 2, 3)]
    assert chair.take() == [Key(t, f"blink{count}") for count, t in enumerate(times, 1)]
    assert chair.machine.take(30, "forward") is None


@pytest.mark.parametrize(("count", "locked_t"), [(1, 28), (2, 30.75)])
def test_keyboard_mode_locks_when_unused(count, locked_t):
    chair = typing(keyboard_idle_s=10)
    chair.blinks(count, at=20)
    assert chair.until(99).take(State) == [State(locked_t, "locked")]


def test_four_blinks_and_an_answer_leave_keyboard_mode():
    chair = typing()
    chair.blinks(2, at=20.25)
    chair.take()
    chair.blinks(4, at=22)
    assert chair.next_prompt() == Prompt(23.75, "blink2", "leave")
    chair.answer_all()
    assert [event.describe() for event in chair.take()] == ["LOCKED"]


def test_a_taught_gesture_that_stops_also_leaves_it():
    chair = typing(triple="long", stop_on=("long",))
    chair.hear(Gesture(21, "long", 0.9, 20, 20.75))
    assert chair.next_prompt() == Prompt(21.75, "blink2", "leave")
    assert (chair.answer_all(), chair.machine.state, chair.take(Key)) == (1, "locked", [])


@pytest.mark.parametrize(("idle_s", "locked_t"), [(300, 318), (10, 28)])
def test_a_flutter_alone_does_not_leave_it(idle_s, locked_t):
    chair = typing(keyboard_idle_s=idle_s)
    chair.blinks(4, at=22)
    assert chair.until(999).take() == [State(near(locked_t), "locked")]


def test_a_makers_own_item_may_be_named_keyboard():
    chair = Cockpit([ActionSettings(when="keyboard", switch="lamp", do="on")], menu=("keyboard",)).arm()
    t = chair.choose("keyboard")
    assert chair.take() == [Action(t, "lamp", True)]


def test_taught_gestures_stand_in_to_arm_go_and_stop():
    chair = Cockpit(double="wink", triple="long")

    def make(name, at):
        chair.hear(Gesture(at + 1, name, 0.9, at, at + 0.75))

    make("long", 2)
    while chair.machine.state == "arming":
        assert chair.next_prompt().gesture == "wink"
        make("wink", chair.t + 0.5)
    make("long", chair.t + 2.25)
    make("wink", chair.next_prompt().t + 0.5)
    assert chair.machine.direction == "forward"
    make("wink", t := chair.t + 1)
    assert chair.take(Drive)[-1] == Drive(t + 1, "stop", "blinks")


def test_a_stand_in_for_the_triple_is_asked_for_by_name():
    chair = Cockpit(arm=("blink3", "blink3"), triple="long")
    chair.blinks(3, at=2)
    assert chair.next_prompt().gesture == "long"
    assert chair.machine.due_t == near(8.7)


@pytest.mark.parametrize(("name", "stops"), [("clench", [Drive(12, "stop", "clench")]), ("wink", [])])
def test_a_taught_gesture_stops_it_if_it_is_set_to(name, stops):
    chair = Cockpit(stop_on=("clench",)).go()
    chair.hear(Gesture(12, name, 0.9, 11, 11.5))
    assert chair.take(Drive) == stops


def test_blinks_begun_on_a_bad_signal_are_not_heard():
    for began_t, habit in [(0.99, 0), (1, 1)]:
        chair = Cockpit(ready=False)
        chair.hear(Burst(2, (began_t, 1.25), (), True))
        assert chair.pilot.rest(2).habit == (habit, habit)


def test_a_certain_stand_in_for_the_triple_needs_no_confirming():
    chair = Cockpit(triple="long").arm()
    chair.hear(Gesture(10.25, "long", 0.99, 9.5, 10))
    assert chair.machine.direction == "forward"


@pytest.mark.parametrize(("began_t", "keys"), [(17.5, 0), (17.625, 1)])
def test_the_triple_that_chose_the_keyboard_is_no_key(began_t, keys):
    chair = typing()
    chair.hear(Gesture(18.5, "blink1", 0.9, began_t, began_t))
    assert len(chair.take(Key)) == keys
