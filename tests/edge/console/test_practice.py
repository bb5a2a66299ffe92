"""What practice, the check of the stop and calibration tell a carer."""

import time

import pytest

from blinkpilot.console.activities.courses import Errands, Room, course_for
from blinkpilot.console.activities.stops import stops_verdict
from blinkpilot.console.activities.tally import Tally
from blinkpilot.console.activities.verdicts import calibration_verdict, training_verdict
from blinkpilot.console.bulletin import Bulletin, Remarks
from blinkpilot.console.progress import PracticeScore, add_practice_score, mark_step, practice_scores, steps_done
from blinkpilot.events import Action, Alarm, Answer, Call, Drive, Gesture, Refused
from tests.fakes.seat import configured

CALIBRATED = {"n": 10, "accuracy": 0.9, "good_enough": True, "unfit": None, "summary": "Kappa and so on."}


def gesture(t, name="blink2"):
    return Gesture(t, name, 0.9, t - 1, t - 0.6)


def refused(t, reason="too slow"):
    return Refused(t, "blink2", reason, f"Advice for {reason}.", t - 1)


def scored(events, earlier=(), reached=1):
    tally = Tally()
    for event in events:
        tally.hear(event)
    score = tally.score(60, reached)
    return score, tally.verdict(score, list(earlier))


def test_each_try_counts_once():
    score, verdict = scored(
        [
            *(gesture(2, "blink3"), gesture(4, "blink1")),
            *(Answer(6, "arm", True), gesture(6)),
            *(Answer(9, "arm", True), refused(9, "amid other blinks")),  # an answer is not held to that
            *(Answer(12, "arm", False), refused(12)),
            *(refused(15), refused(18), refused(21, "too faint")),
            Answer(24, "go", False),
            *(Drive(29.5, "stop", "blinks"), refused(30)),  # it did stop
        ]
    )
    assert (score.understood, score.refused, score.missed_prompts) == (4, 3, 1)
    assert (verdict["tone"], verdict["title"]) == ("warn", "Score: 50 of 100.")
    assert verdict["next"].startswith("Advice for too slow.")


def test_the_score_is_set_beside_an_earlier_day():
    def earlier(days_ago, understood):
        return PracticeScore(time.time() - 86400 * days_ago, 60, understood, 10 - understood, 0, 1)

    perfect = [gesture(t) for t in range(0, 15, 3)]
    message = scored(perfect, [earlier(3, 2), earlier(2, 7), earlier(0, 10)])[1]["message"]
    assert "better than on" in message
    assert message.endswith("(70).")
    assert "about the same as earlier today" in scored(perfect, [earlier(0, 10)])[1]["message"]
    assert scored(perfect)[1]["tone"] == "good"
    assert scored(perfect, reached=0)[1]["tone"] == "warn"
    assert scored(perfect[:4])[1]["title"] == "Too short for a score."


def test_a_refusal_is_shown_until_a_gesture_is_taken_or_time_passes():
    remarks = Remarks()
    remarks.hear(refused(10))
    assert remarks.view(11)["refused"] == {"reason": "too slow", "advice": "Advice for too slow."}
    assert remarks.view(20)["refused"] is None
    for event in (refused(21), gesture(23), Answer(25, "arm", True), refused(25)):
        remarks.hear(event)
    assert remarks.view(25)["refused"] is None


def test_a_switch_box_practises_its_own_menu():
    actions = [{"when": name, "switch": name, "do": do} for name, do in [("bell", "pulse"), ("lamp", "toggle")]]
    outputs = {"switches": {"bell": {"pin": 5}, "lamp": {"pin": 6}}}
    course = course_for(configured(drive={"menu": ["bell", "lamp", "lock"]}, actions=actions, outputs=outputs))
    assert isinstance(course, Errands)
    assert isinstance(course_for(configured()), Room)
    asked = []
    for t, (switch, on) in enumerate([("lamp", True), ("bell", True), ("lamp", False), ("bell", False)]):
        course.hear(Action(t, switch, on))
        asked.append(course.view()["task"].split("“")[1][:4])
    assert (asked, course.reached) == (["bell", "lamp", "bell", "bell"], 2)


@pytest.mark.parametrize(
    ("result", "title", "usable"),
    [
        ({}, "Calibrated.", True),
        ({"n": 0, "accuracy": None, "tested": False}, "Nothing was tested.", False),
        ({"untested": ["There were too few triples."]}, "Only partly tested.", True),
        ({"good_enough": False, "unfit": "it missed stops"}, "Not good enough to rely on.", False),
    ],
)
def test_only_a_calibration_that_was_tested_in_full_is_green(result, title, usable):
    verdict = calibration_verdict(CALIBRATED | result)
    assert (verdict["title"], verdict["usable"], verdict["tone"] == "good") == (title, usable, not result)
    assert verdict["next"]
    assert "Kappa" not in verdict["message"]
    assert verdict["figures"][-1] == "Kappa and so on."


def test_training_that_tested_nothing_is_not_green():
    result = {"summary": "", "warnings": [], "unfit": None}
    assert [training_verdict(result | {"accuracy": each})["tone"] for each in (None, 0.9)] == ["warn", "good"]


def test_one_missed_double_fails_the_check_of_the_stop():
    tones = [stops_verdict(*times)["tone"] for times in [([1, 1], 1), ([1, 1], None), ([1, None], 1)]]
    assert tones == ["good", "warn", "bad"]


def test_a_call_stands_until_it_is_answered():
    bulletin = Bulletin()
    for event, alarm in [(Call(1), None), (Alarm(2, "eyes_closed for 2 s"), "eyes closed for 2 s")]:
        bulletin.hear(event)
        bulletin.hear(gesture(3))
        assert bulletin.call()["alarm"] == alarm
        bulletin.answer_call()
        assert bulletin.call() is None


def test_a_failed_check_takes_its_tick_back(tmp_path):
    mark_step(tmp_path, "fit")
    mark_step(tmp_path, "stop-blinks")
    mark_step(tmp_path, "stop-blinks", passed=False)
    assert list(steps_done(tmp_path)) == ["fit"]


@pytest.mark.parametrize("content", [b"", b"\xff{", b"[" * 9999, b'{"format": 2}', b'{"scores": [{"ended_at": 1e99}]}'])
def test_scores_that_cannot_be_read_are_kept_aside_and_bar_nothing(tmp_path, content):
    (tmp_path / "practice-scores.json").write_bytes(content)
    assert practice_scores(tmp_path) == []
    add_practice_score(tmp_path, score := PracticeScore(1e9, 60, 5, 0, 0, 1))
    assert practice_scores(tmp_path) == [score]
    assert [path.read_bytes() for path in tmp_path.glob("*.unread-*")] == [content]
