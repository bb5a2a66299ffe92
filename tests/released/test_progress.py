"""The steps of setting up and the scores of practice, as they were first stored."""

from pathlib import Path

from blinkpilot.console.progress import PracticeScore, practice_scores, steps_done

FORMAT_1 = Path(__file__).with_name("progress-1")


def test_the_steps_open_whole():
    done = steps_done(FORMAT_1)
    assert list(done) == ["pair", "fit", "calibrate", "practise", "stop-blinks", "stop-switch", "stop-button"]
    assert done["stop-button"] == 1797840780.5


def test_a_practice_keeps_its_score():
    [score] = practice_scores(FORMAT_1)
    assert score == PracticeScore(1797840700.0, 312.5, understood=21, refused=6, missed_prompts=3, reached=5)
    assert score.points == 70
