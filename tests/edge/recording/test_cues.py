from collections import Counter

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation
from blinkpilot.recording.cues import BLINKS, Cue, CueRunner, calibration_plan, cue_plan


def test_the_default_is_forty_balanced_cues_two_seconds_apart():
    plan = cue_plan(seed=1)
    assert [cue.onset_s - plan[0].onset_s for cue in plan] == list(range(0, 80, 2))
    assert Counter(cue.label for cue in plan) == dict.fromkeys(BLINKS, 10)
    assert plan == cue_plan(seed=1) != cue_plan(seed=2)


@pytest.mark.parametrize(("order", "labels"), [("cycle", "ababab"), ("blocks", "aaabbb")])
def test_orders(order, labels):
    assert "".join(cue.label for cue in cue_plan(["a", "b"], 12, 2, order)) == labels


def test_calibration_is_two_minutes_of_gestures_and_one_of_natural_blinks():
    *gestures, natural = calibration_plan(0)
    assert Counter(cue.label for cue in gestures) == dict.fromkeys(BLINKS[1:], 10)
    assert (natural.label, natural.end_s - gestures[0].onset_s) == ("natural", 180)


@pytest.mark.parametrize(
    "bad", [{"labels": ["a", ""]}, {"labels": ["x" * 300]}, {"every_s": 0}, {"seconds": 7}, {"seconds": float("nan")}]
)
def test_a_plan_that_cannot_be_followed_is_refused(bad):
    with pytest.raises(BlinkpilotError):
        cue_plan(**bad)


def test_only_a_cue_that_was_given_and_wholly_recorded_is_labelled():
    plan = [Cue(2 * number, 2, label) for number, label in enumerate("abcd")]
    runner = CueRunner(plan)
    assert runner.advance(0.03) == ([plan[0]], [])
    assert runner.advance(2) == ([plan[1]], [Annotation(0, 2, "a")])
    runner.interrupt()
    assert runner.advance(5.5) == ([], [])  # too late for c
    assert runner.advance(6.25) == ([plan[3]], [])
    assert not runner.done
    assert runner.advance(8) == ([], [Annotation(6.25, 1.75, "d")])
    assert runner.done
