from dataclasses import replace

import pytest

from blinkpilot.events import Gesture
from blinkpilot.files.recording import Annotation
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot_trainer.blinks.scoring import LiveScore

EMPTY = simulated_recording([], idle_s=34, rate_hz=128)  # 39 s


def scored(annotations, gestures):
    score = LiveScore()
    events = [Gesture(at + 1.0, f"blink{count}", 1.0, at, at + 0.4) for at, count in gestures]
    score.add(replace(EMPTY, annotations=annotations), events)
    return score


@pytest.mark.parametrize(
    ("label", "gestures", "got"),
    [
        ("Blink2 ", [(10.5, 2)], "blink2"),
        ("blink2", [(9.0, 2), (14.5, 2)], "blink0"),
        ("blink2", [(10.5, 2), (13.0, 1)], "blink2"),
        ("blink2", [(10.5, 2), (13.0, 3)], "several"),
        ("blink1", [(10.5, 1), (13.0, 1)], "blink1"),
        ("blink1", [(10.5, 1), (13.0, 2)], "several"),
        ("blink0", [(10.5, 1)], "blink1"),
    ],
)
def test_a_cue_gets_the_gesture_made_under_it(label, gestures, got):
    (trial,) = scored((Annotation(10, 4, label),), gestures).trials
    assert trial.got == got


def test_false_commands_count_in_natural_spans_and_in_files_with_no_annotations():
    gestures = [(5, 2), (21, 1), (25, 2), (30, 3)]
    marked, bare = scored((Annotation(20, 18, "natural"),), gestures), scored((), gestures)
    assert (marked.false_doubles, marked.false_triples, marked.idle_hours) == (1, 1, 0.005)
    assert (bare.false_doubles, bare.false_triples, bare.accuracy) == (2, 1, None)
