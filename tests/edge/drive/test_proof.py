"""A challenge by itself, with each pause set by the test."""

import pytest
from pytest import approx as near  # noqa: PT013

from blinkpilot.drive.challenge import Challenge, Demand
from blinkpilot.drive.doubt import Doubt
from blinkpilot.drive.machine import Machine
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.drive.wearer import Wearer
from blinkpilot.events import Answer, Burst


class Lowest:
    def between(self, low, high):
        self.asked = (low, high)
        return low


class Proof:
    """Begun by a gesture that lasted `length_s`, ended at 100, and came `pause_s` after the burst before it."""

    def __init__(self, purpose, breaks=1, answers=1, gesture="blink2", pause_s=50, length_s=0.5):
        self.wearer, self.chance, self.events = Wearer(0, 0, 0, ()), Lowest(), []
        self.wearer.charge = lambda t, bursts: None
        demand = Demand(purpose, (gesture,) * answers, 0.5, breaks=breaks)
        self.challenge = Challenge(demand, DriveSettings(), self.wearer, self.chance, self.events)
        self.wearer.blinked(Burst(0, (99.75 - length_s - pause_s, 100 - length_s - pause_s), (), True))
        self.wearer.blinked(Burst(100.5, (100 - length_s, 100), (), True))
        self.challenge.begin(100.5, 100)
        self.ended_t, self._count = 100, int(gesture[-1])

    def burst(self, pause_s, took_s=0.5):
        """With `took_s` of None, no prompt has come before it. Returns the delay of the next prompt."""
        peaks_t = tuple(self.ended_t + pause_s + 0.25 * index for index in range(self._count))
        if took_s is not None:
            self.challenge.advance(peaks_t[0] - took_s)
        self.ended_t = peaks_t[-1]
        self.wearer.blinked(burst := Burst(self.ended_t + 0.25, peaks_t, (), True))
        self.challenge.burst(burst)
        return self.challenge.due_t - self.ended_t

    def answers_to_pass(self):
        for count, pause_s in enumerate([9, 2] * 5):
            if self.challenge.passed:
                return count
            self.burst(pause_s)
        return None


@pytest.mark.parametrize(("breaks", "answers", "delay"), [(0, 2, (1, 2.5)), (1, 3, (1, 2.5)), (1, 2, (0.7, 1.3))])
def test_a_prompt_is_put_off_the_beat_only_when_no_later_answer_could_break_step(breaks, answers, delay):
    proof = Proof("arm", breaks, answers, "blink3", length_s=1)
    assert (proof.burst(3), proof.chance.asked) == (near(delay[0]), near(delay))


@pytest.mark.parametrize(("length_s", "pause_s", "delay_s"), [(0, 4, (0.7, 1.52)), (0, 1, 0.7), (0.1, 2, 2.7)])
def test_it_is_off_the_beat_of_both_the_pauses_and_the_starts(length_s, pause_s, delay_s):
    proof = Proof("arm", gesture="blink3", length_s=length_s)
    found_s = proof.burst(pause_s, 0.9 if pause_s == 1 else 0.5)
    assert (proof.chance.asked if pause_s == 4 else found_s) == near(delay_s)


@pytest.mark.parametrize(("purpose", "breaks", "answers"), [("go", 1, 3), ("go", 0, 1), ("arm", 1, 2)])
def test_an_unasked_burst_is_blinking_on_only_where_a_motion_waits_on_a_break(purpose, breaks, answers):
    proof = Proof(purpose, breaks)
    proof.burst(0.6, None)
    assert proof.answers_to_pass() == answers


@pytest.mark.parametrize(("breaks", "right"), [(0, True), (1, False)])
def test_a_second_answer_in_step_is_a_miss_only_while_a_break_is_owed(breaks, right):
    proof = Proof("go", breaks, answers=2, pause_s=2)
    proof.burst(2), proof.burst(2)
    assert [event.right for event in proof.events if isinstance(event, Answer)] == [True, right]


def test_an_answer_exactly_as_quick_as_usual_is_quick():
    proof = Proof("go")
    proof.burst(2, 1.0)
    assert proof.challenge.passed


def test_what_moves_nothing_needs_no_break_of_step():
    doubt = Doubt(DriveSettings(), Wearer(0, 0, 0, ()))
    assert [doubt.to_leave().breaks, doubt.to_take("help").breaks] == [0, 0]


def test_bursts_and_lapsed_choices_add_up():
    doubt = Doubt(DriveSettings(), Wearer(0, 0, 0, ()))
    doubt.count(2), doubt.count(3), doubt.lapsed()
    assert doubt.unasked == 4


def test_each_part_starts_with_nothing_under_way():
    wearer = Wearer(6, 0, 0, ())
    assert Doubt(DriveSettings(), wearer).wary is False
    assert Machine(DriveSettings(), wearer, Lowest(), []).task is None
    assert Challenge(Demand("arm", ("blink2",), 0.5), DriveSettings(), wearer, Lowest(), []).prompt is None
    assert wearer.habit_per_s(0) == near(0.1)
    wearer.blinked(Burst(2, (1, 1.25), (), True))
    assert wearer.beat == (float("inf"),) * 2
