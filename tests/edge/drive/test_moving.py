import pytest

from blinkpilot.events import Blink, Drive, Gesture, Offer, SecondBlink, State
from tests.fakes.cockpit import Cockpit


def test_the_menu_goes_round_after_a_quiet_gap():
    chair = Cockpit().arm()
    assert chair.until(8.99).machine.offer is None
    items = ["forward", "left", "right", "reverse", "lock", "forward"]
    assert chair.until(16.5).events == [Offer(9 + 1.5 * index, item) for index, item in enumerate(items)]
    assert chair.until(18).machine.offer == "left"


def test_left_alone_it_locks():
    assert Cockpit().arm().until(100).take() == [State(38, "locked")]


@pytest.mark.parametrize(
    ("began_t", "command", "wheels", "seconds"),
    [
        (9.0, "forward", (0.5, 0.5), 6),
        (10.375, "forward", (0.5, 0.5), 6),
        (10.5, "left", (-0.35, 0.35), 1.5),
        (13.25, "right", (0.35, -0.35), 1.5),
        (14.75, "reverse", (-0.3, -0.3), 2),
    ],
)
def test_a_triple_takes_what_was_on_offer_when_it_began_for_a_bounded_time(began_t, command, wheels, seconds):
    chair = Cockpit(turn_s=1.5).arm()
    t = chair.blinks(3, at=began_t)
    assert chair.take() == [Drive(t, command), State(t, "moving")]
    assert chair.until(t + 1).machine.wheels(t + 1) == wheels
    assert chair.machine.offer is None
    assert chair.until(t + 7).take() == [Drive(t + seconds, "stop"), State(t + seconds, "armed")]
    assert chair.machine.wheels(t + 7) == (0, 0)


def test_motion_ramps_up():
    machine = Cockpit(ramp_s=2).go().machine
    assert [machine.wheels(10.25 + s)[1] for s in (0, 0.5, 1, 2, 3)] == [0, 0.125, 0.25, 0.5, 0.5]
    assert machine.wheels(11.25) == (0.25, 0.25)


def test_lock_is_on_the_menu_and_its_triple_does_not_begin_arming():
    chair = Cockpit().arm()
    t = chair.blinks(3, at=15.5)
    assert chair.until(30).take() == [State(t, "locked")]


@pytest.mark.parametrize("count", [1, 2])
def test_no_other_gesture_takes_an_item(count):
    chair = Cockpit().arm()
    chair.blinks(count, at=9.5)
    assert chair.take() == []


def test_the_gesture_to_go_is_a_setting():
    chair = Cockpit(go="blink2").arm()
    chair.blinks(2, at=9.5)
    assert chair.machine.state == "moving"
    chair.blinks(2, at=12)
    assert chair.until(20).machine.state == "armed"


def test_a_second_blink_stops_it_at_once_and_a_third_starts_nothing():
    chair = Cockpit().go()
    chair.blinks(3, at=12)
    assert chair.until(13.5).take(Drive, State, Offer) == [
        Drive(12.375, "stop"),
        State(12.375, "armed"),
        Offer(13.5, "forward"),
    ]


def test_a_slow_stopping_triple_reported_during_the_menu_starts_nothing():
    chair = Cockpit().go()
    chair.blinks(3, at=12, gap_s=0.875, reported_s=1.25)
    assert chair.machine.offer == "forward"
    assert chair.take(Drive) == [Drive(13, "stop")]


def test_frantic_blinking_after_a_stop_keeps_the_menu_away():
    chair = Cockpit().go()
    chair.blinks(2, at=12)
    for index in range(5):
        chair.blinks(3, at=12.875 + 1.125 * index)
    assert chair.take(Drive, Offer) == [Drive(12.375, "stop")]


def test_a_blink_never_shortens_the_gap_nor_holds_up_a_running_menu():
    chair = Cockpit().arm()
    chair.pilot.hear(Blink(8.125, 7.5))
    chair.pilot.hear(Blink(10.375, 10.25))
    assert chair.until(10.5).events == [Offer(9, "forward"), Offer(10.5, "left")]


@pytest.mark.parametrize("name", ["blink2", "blink3"])
def test_a_gesture_stops_it_even_if_no_second_blink_was_reported(name):
    chair = Cockpit().go()
    chair.pilot.hear(Gesture(12, name, 0.9, 11, 11.5))
    assert chair.take(Drive) == [Drive(12, "stop")]


def test_a_single_blink_leaves_it_moving():
    chair = Cockpit().go()
    chair.blinks(1, at=12)
    assert chair.until(16).take(Drive, State, Offer) == []


@pytest.mark.parametrize(("began_t", "state"), [(9.5, "moving"), (9.65, "armed"), (9.75, "armed")])
def test_the_starting_triples_own_pairs_do_not_stop_it_but_a_fourth_blink_does(began_t, state):
    chair = Cockpit().go()
    chair.pilot.hear(SecondBlink(10.375, began_t, 0.5))
    assert chair.machine.state == state


def test_a_second_blink_does_nothing_at_rest():
    chair = Cockpit().arm().until(10)
    chair.pilot.hear(SecondBlink(10, 9.5, 0.5))
    assert chair.machine.offer == "forward"


def test_a_bumper_stops_and_refuses_its_own_direction_only():
    chair = Cockpit().go()
    chair.pilot.block(11, ("reverse",))
    assert chair.take() == []
    chair.pilot.block(12, ("forward",))
    assert chair.take() == [Drive(12, "stop"), State(12, "armed")]
    chair.blinks(3, at=13.25)
    assert chair.until(15.25).take(Drive, State, Offer)[1:] == [Drive(14.25, "stop"), Offer(15.25, "forward")]
    chair.blinks(3, at=20)
    assert chair.take(Drive) == [Drive(21, "reverse")]


def test_a_bumper_after_the_motions_end_changes_nothing():
    chair = Cockpit().go()
    chair.pilot.block(17, ("forward",))
    assert chair.take(Drive) == [Drive(16.25, "stop")]


def test_nothing_is_taken_unless_armed():
    chair = Cockpit()
    chair.machine.take(1, "forward")
    assert chair.events == []
