import random

import pytest
from pytest import approx as near  # noqa: PT013

from blinkpilot.drive.settings import BEARINGS
from blinkpilot.events import Answer, Blink, Burst, Drive, Gesture, Halt, Offer, Prompt, State
from tests.fakes.cockpit import Cockpit

CRUISING = {"cruise_s": 20, "menu": ("forward", "left", "reverse", *BEARINGS)}


@pytest.mark.parametrize(
    ("command", "wheels", "seconds"),
    [
        ("forward", (0.5, 0.5), 6),
        ("left", (-0.35, 0.35), 1.5),
        ("right", (0.35, -0.35), 1.5),
        ("reverse", (-0.3,) * 2, 2),
    ],
)
def test_each_motion_is_bounded_in_speed_and_time(command, wheels, seconds):
    chair = Cockpit(turn_s=1.5).arm()
    t = chair.choose(command)
    assert chair.take() == [Drive(t, command), State(t, "moving")]
    assert (chair.until(t + 1).machine.wheels(t + 1), chair.machine.offer) == (wheels, None)
    assert chair.until(t + seconds).events == [Drive(t + seconds, "stop", "time is up"), State(t + seconds, "armed")]
    assert chair.machine.wheels(t + 7) == (0, 0)


def test_motion_ramps_up():
    machine = Cockpit(ramp_s=2).go().machine
    assert [machine.wheels(10.25 + s)[1] for s in (0, 0.5, 1, 2, 3)] == [0, 0.125, 0.25, 0.5, 0.5]
    assert machine.wheels(11.25) == (0.25, 0.25)


@pytest.mark.parametrize(("item", "wheels"), [("bear left", (0.35, 0.5)), ("bear right", (0.5, 0.35))])
def test_bearing_slows_one_wheel_for_a_moment_and_then_goes_straight(item, wheels):
    chair = Cockpit(**CRUISING).arm()
    t = chair.choose(item)
    assert (chair.machine.wheels(t + 1.2), chair.machine.wheels(t + 1.25)) == (wheels, (0.5, 0.5))
    assert chair.next_prompt().purpose == "check"


@pytest.mark.parametrize(("bear_s", "state"), [(0, "armed"), (0.5, "moving")])
def test_with_no_time_to_bear_it_is_no_motion(bear_s, state):
    chair = Cockpit(bear_s=bear_s, **CRUISING).arm()
    chair.choose("bear left")
    assert chair.machine.state == state


def test_cruising_goes_on_while_check_ins_are_answered_up_to_its_cap():
    chair = Cockpit(**CRUISING).go()
    for _ in range(6):
        chair.answer()
    events = chair.until(40).take(Prompt, Answer, Drive)
    assert events[:3] == [
        Prompt(12.25, "blink1", "check"),
        Answer(12.875, "check", True),
        Prompt(15.375, "blink1", "check"),
    ]
    assert events[-1] == Drive(30.25, "stop", "time is up")


def test_an_unanswered_check_in_stops_it():
    chair = Cockpit(**CRUISING).arm()
    chair.pilot._chance.between = lambda low, high: high
    chair.blinks(3, at=9.25)
    assert chair.until(16).take(Prompt, Answer, Drive)[1:] == [
        Prompt(14.25, "blink1", "check"),
        Answer(near(15.575), "check", False),
        Drive(near(15.575), "stop", "no answer"),
    ]


def test_a_quick_wearer_has_a_second_to_answer():
    chair = Cockpit(**CRUISING)
    chair.blinks(3, at=2)
    chair.answer_all()
    chair.machine.take(t := chair.t, "forward")
    assert chair.until(t + 4).take(Drive)[-1].t == near(t + 2 + 1.2)


@pytest.mark.parametrize(("after_s", "state"), [(0.29, "armed"), (0.3, "moving")])
def test_a_startle_is_no_answer_to_a_check_in(after_s, state):
    chair = Cockpit(**CRUISING).go()
    chair.answer(after_s)
    assert chair.until(14).machine.state == state


@pytest.mark.parametrize(("peaks", "t"), [([11], 12.25), ([12], 12.6), ([12, 12.4, 12.8], 13.25)])
def test_a_check_in_keeps_clear_of_a_natural_blink_but_is_not_put_off_for_long(peaks, t):
    chair = Cockpit(**CRUISING).go()
    for peak_t in peaks:
        chair.hear(Blink(peak_t + 0.125, peak_t))
    assert chair.next_prompt().t == near(t)


@pytest.mark.parametrize("item", ["left", "reverse"])
def test_only_forward_cruises(item):
    chair = Cockpit(turn_s=5, reverse_s=5, **CRUISING).arm()
    t = chair.choose(item)
    assert chair.until(t + 6).take(Prompt, Drive)[1:] == [Drive(t + 5, "stop", "time is up")]


@pytest.mark.parametrize(
    ("began_t", "state"), [(12.24, "armed"), (12.25, "moving"), (12.59, "moving"), (12.61, "armed")]
)
def test_a_startle_at_a_check_in_and_its_answer_are_left_to_the_stop_detector(began_t, state):
    chair = Cockpit(**CRUISING).go().until(12.25)
    chair.hear(Burst(13.25, (began_t, 12.8), (), True))
    chair.hear(Gesture(13.25, "blink2", 0.9, began_t, 12.8))
    assert (chair.machine.state, chair.pilot.rest(14).habit) == (state, (0, 0))


@pytest.mark.parametrize(("name", "confidence"), [("blink3", 0.9), ("blink2", 0.99)])
def test_but_a_triple_or_a_certain_double_there_stops_it(name, confidence):
    chair = Cockpit(**CRUISING).go().until(12.25)
    chair.hear(Gesture(13.25, name, confidence, 12.375, 12.8))
    assert chair.machine.state == "armed"


def test_a_second_blink_stops_it_at_once_and_a_third_starts_nothing():
    chair = Cockpit().go()
    chair.blinks(3, at=12)
    assert chair.until(13.5).take(Drive, State, Offer) == [
        Drive(12.375, "stop", "blinks"),
        State(12.375, "armed"),
        Offer(13.5, "forward"),
    ]


@pytest.mark.parametrize("name", ["blink2", "blink3"])
def test_a_gesture_stops_it_even_if_the_stop_detector_missed_it(name):
    chair = Cockpit().go()
    chair.hear(Gesture(12, name, 0.9, 11, 11.5))
    assert (chair.take(Drive), chair.machine._doubt.unasked) == ([Drive(12, "stop", "blinks")], 1)


@pytest.mark.parametrize(("began_t", "state"), [(9.75, "moving"), (9.85, "moving"), (9.875, "armed")])
def test_a_gesture_made_of_the_blinks_that_started_it_does_not(began_t, state):
    chair = Cockpit().go()
    chair.hear(Gesture(10.5, "blink2", 0.9, began_t, 10))
    assert chair.machine.state == state


@pytest.mark.parametrize(
    ("peaks", "halted", "kept"), [((11, 11.25), False, 1), ((11.9, 12.1), True, 1), ((12, 12.25), True, 2)]
)
def test_only_the_burst_that_belongs_to_a_stop_is_taken_off_the_habit(peaks, halted, kept):
    chair = Cockpit().go()
    if halted:
        chair.hear(Halt(11, "a jolt", 11))
    chair.until(13).pilot._wearer.charge(13, 1)
    chair.hear(Burst(13, peaks, (), True))
    assert chair.pilot.rest(13).habit == (kept, kept)


def test_a_triple_that_ends_in_shut_eyes_chooses_nothing():
    chair = Cockpit().arm().until(10)
    chair.hear(Halt(10.4, "closed eyes", 9.875))
    chair.hear(Burst(10.4, (9.375, 9.625, 9.875), (), True))
    assert chair.until(20).take(Prompt) == []


def test_one_look_at_the_clock_runs_through_every_wait():
    machine = Cockpit().go().machine
    machine.advance(99)
    assert machine.state == "locked"


def test_a_single_blink_leaves_it_moving():
    chair = Cockpit().go()
    chair.blinks(1, at=12)
    assert chair.until(16).take(Drive, State, Offer) == []


@pytest.mark.parametrize(("began_t", "state"), [(9.5, "moving"), (9.85, "moving"), (9.875, "armed")])
def test_the_blinks_that_started_it_do_not_stop_it(began_t, state):
    chair = Cockpit().go()
    chair.hear(Halt(10.375, "slow blinks", began_t))
    assert chair.machine.state == state


def test_a_halt_does_nothing_at_rest():
    chair = Cockpit().arm().until(10)
    chair.hear(Halt(10, "a jolt", 10))
    chair.blinks(3, at=10.125)
    assert chair.machine.direction == "forward"


def test_a_wearer_who_did_not_mean_the_stop_is_moving_again_within_4_s():
    chair = Cockpit().go()
    chair.blinks(2, at=12, recognised=False, shaped=False)
    chair.choose("forward")
    assert chair.answer_all() == 1
    stop, start = chair.take(Drive)
    assert (start.command, start.t - stop.t) == ("forward", near(3.755))


@pytest.mark.parametrize(("pause_s", "answers"), [(1.6, 3), (2.29, 3), (2.3, 2)])
def test_a_choice_close_behind_a_deliberate_stop_is_taken_for_blinking_on(pause_s, answers):
    chair = Cockpit().arm()
    chair.machine.take(10, "forward")
    chair.blinks(2, at=11.75)
    chair.blinks(3, at=12 + pause_s + 1e-9)
    assert chair.answer_all() == answers


def test_a_wearer_who_tires_is_asked_for_more_and_then_given_longer():
    chair = stopped_by(**CRUISING)
    chair.choose("reverse")
    assert (chair.answer_all(1.5), chair.machine.direction) == (2, "reverse")
    chair.until(chair.t + 2).choose("forward")
    t = chair.next_prompt().t
    assert chair.until(t + 9).take(Drive)[-1] == Drive(near(t + 2.45), "stop", "no answer")


@pytest.mark.parametrize("reason", ["no answer", "blocked"])
def test_a_stop_that_the_wearer_may_be_late_in_asking_for_starts_nothing(reason):
    chair = Cockpit().go()
    chair.machine.stop(12, reason)
    chair.blinks(3, at=13.25)
    assert [event.command for event in chair.until(99).take(Drive)] == ["stop"]


@pytest.mark.parametrize("seen_first", [True, False])
def test_a_blink_and_shut_eyes_are_no_answer(seen_first):
    chair = stopped_by()
    chair.choose("left")
    t = chair.next_prompt().t
    chair.take()
    burst, halt = Burst(t + 1.25, (t + 0.5, t + 0.75), (), True), Halt(t + 1.25, "closed eyes", t + 0.8)
    for event in (halt, burst) if seen_first else (burst, halt):
        chair.hear(event)
    assert [event.t for event in chair.until(99).take(Drive)] == ([] if seen_first else [t + 1.25] * 2)


def stopped_by(*bursts, **settings):
    chair = Cockpit(**settings).arm()
    chair.machine.take(10, "forward")
    chair.hear(Halt(11, "closed eyes", 10.5))
    for index, count in enumerate(bursts):
        chair.blinks(count, at=11.125 + 1.125 * index, reported_s=0.25)
    return chair


@pytest.mark.parametrize(("bursts", "answers"), [((), 1), ((2,), 2), ((3,), 2), ((4,), 3), ((2, 2), 3)])
def test_after_a_stop_a_start_is_confirmed_and_after_blinking_on_three_times(bursts, answers):
    chair = stopped_by(*bursts)
    chair.choose("left")
    assert (chair.answer_all(), chair.machine.direction) == (answers, "left")
    chair.until(chair.t + 2)
    assert (chair.machine._doubt.wary, chair.machine._doubt.unasked) == (False, 0)


@pytest.mark.parametrize(("after_s", "state"), [(1.12, "moving"), (1.13, "armed")])
def test_an_answer_slower_than_this_wearers_usual_is_not_enough(after_s, state):
    chair = stopped_by()
    chair.choose("reverse")
    chair.answer(after_s)
    assert chair.machine.state == state


def test_blinking_while_a_confirmation_is_awaited_is_blinking_on():
    chair = stopped_by(go="blink2")
    chair.choose("left", count=2)
    chair.answer()
    chair.machine.task.due_t += 5
    chair.blinks(2, at=chair.t + 1)
    assert chair.answer_all() == 3


def test_where_a_double_goes_two_answers_are_needed_after_a_stop():
    chair = stopped_by(go="blink2")
    chair.choose("left", count=2)
    assert chair.answer_all() == 2


def test_a_stop_that_came_as_time_ran_out_counts_too_and_is_no_habit():
    chair = Cockpit().go()
    chair.blinks(2, at=16.125)
    assert (chair.take(Drive)[0].reason, chair.pilot.rest(17).habit) == ("time is up", (0, 0))
    chair.choose("left")
    assert chair.answer_all() == 2


@pytest.mark.parametrize("at", [(12.25,), (11.125, 12.125)], ids=["in the menu", "after the stop"])
def test_any_other_burst_is_habit(at):
    chair = stopped_by()
    for began_t in at:
        chair.blinks(2, at=began_t)
    assert chair.pilot.rest(chair.t).habit == (1, 1)


def test_a_choice_that_lapsed_counts_as_blinking_on():
    chair = stopped_by()
    chair.choose("left")
    chair.until(chair.t + 5.5).choose("left")
    assert chair.answer_all() == 3


def test_blinking_on_never_stands_in_the_way_of_locking():
    chair = stopped_by(2, 2)
    chair.choose("lock", recognised=False)
    assert (chair.answer_all(), chair.machine.state) == (1, "locked")


def test_arming_again_wipes_the_slate():
    chair = stopped_by(2, 2).until(900)
    chair.blinks(3, at=900)
    chair.answer_all()
    chair.choose("left")
    assert (chair.answer_all(), chair.machine.direction) == (1, "left")


def test_answers_in_step_ask_for_more_and_then_fail():
    chair = stopped_by(2, go="blink2", answer_s=3)
    for index in range(1, 4):
        chair.blinks(2, at=11.125 + 2 * index)
        chair.machine.task.due_t = chair.t + 0.125
    assert [answer.right for answer in chair.take(Answer)] == [True, False]


def test_an_answer_in_step_is_followed_by_one_that_is_not():
    chair = stopped_by(2)
    chair.blinks(3, at=13.75)
    chair.blinks(2, at=16.25)
    assert (chair.take(Answer)[0].right, chair.answer_all(0.5)) == (True, 2)


@pytest.mark.parametrize("go", ["blink3", "blink2"])
def test_wearers_who_stop_and_blink_on_never_set_off_again(go):
    for seed in range(100):
        rng, chair = random.Random(seed), stopped_by(2, go=go)
        chair.pilot._chance.between = rng.uniform
        pace_s, counts = rng.uniform(0.7, 5), rng.choice([(1,), (2,), (3,), (4,), (2, 3), (1, 2, 3, 4)])
        chair.take()
        t = 11.875
        for _ in range(8):
            t = chair.blinks(rng.choice(counts), at=t - 0.5 + pace_s * rng.uniform(0.9, 1.1))
        assert chair.take(Drive) == [], seed


def test_a_bumper_stops_and_refuses_its_own_direction_only():
    chair = Cockpit().go()
    chair.pilot.block(11, ("reverse",))
    assert chair.take() == []
    chair.pilot.block(12, ("forward",))
    assert chair.take() == [Drive(12, "stop", "blocked"), State(12, "armed")]
    chair.choose("forward")
    t = chair.answer()
    events = chair.until(t + 1).take(Drive, State, Offer)
    assert events[1:] == [Drive(t, "stop", "blocked"), Offer(t + 1, "forward")]
    chair.choose("reverse")
    t = chair.answer()
    assert chair.take(Drive) == [Drive(t, "reverse")]


@pytest.mark.parametrize(("bumper", "state"), [("forward", "armed"), ("left", "armed"), ("right", "moving")])
def test_bearing_is_blocked_ahead_and_on_its_own_side(bumper, state):
    chair = Cockpit(**CRUISING).arm()
    chair.pilot.block(chair.choose("bear left") + 1, (bumper,))
    assert chair.machine.state == state


def test_a_bumper_after_the_motions_end_changes_nothing():
    chair = Cockpit().go()
    chair.pilot.block(17, ("forward",))
    assert chair.take(Drive) == [Drive(16.25, "stop", "time is up")]
