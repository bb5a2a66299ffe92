"""Learning gestures from recordings, and what the result claims."""

import json
from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.cli import main
from blinkpilot.files import open_recording
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.files.recording import Annotation
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.rest_test import RestTest, rest_test_of
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.shapes import Traits
from blinkpilot.stream import Chunk, StreamInfo
from blinkpilot_trainer.gestures.teaching import examine
from blinkpilot_trainer.training.job import Job
from tests.fakes.taught import cued, lesson, pushed, taught


def heard(bundle, recording, size=1 << 20):
    return pushed(start_recogniser(bundle, recording.info, BlinkSettings()), recording.samples(), size)


def with_samples(recording, samples, **changes):
    return replace(recording, chunks=lambda: iter([Chunk(samples)]), **changes)


def test_each_gesture_is_reported_once_by_its_name_whatever_the_chunks():
    labels = ["clench", "blink2", "long_blink", "blink3", "long_blink", "blink1", "clench"]
    later = simulated_recording(labels, seed=9, traits=Traits(size_uv=100), rate_hz=250)
    events = heard(lesson().bundle, later)
    made = [note for note in later.annotations if not note.text.startswith("blink")]
    assert [event.name for event in events] == [note.text for note in made]
    for event, note in zip(events, made, strict=True):
        assert event.began_t == pytest.approx(note.onset_s + 0.1, abs=0.2)
        assert event.ended_t < event.t < note.onset_s + note.duration_s + 0.5
    assert heard(lesson().bundle, later, size=7) == events


def test_a_recording_of_nothing_but_the_gesture_still_refuses_blinks():
    only = simulated_recording(["long_blink"] * 8, traits=Traits(natural_per_min=0))
    bundle = taught(only).bundle
    assert heard(bundle, simulated_recording(["blink1", "blink2", "blink3"] * 4, seed=5, idle_s=120)) == []
    assert "only 8 tries" in rest_test_of(bundle, "long_blink").shortfall()


@pytest.mark.parametrize(("before_s", "length_s"), [(0.8, 3.6), (0.0, 0.0)], ids=["whole cues", "markers"])
@pytest.mark.slow
def test_a_gesture_is_found_within_a_loose_annotation(before_s, length_s):
    close = simulated_recording(["long_blink"] * 9, seed=2, every_s=5)
    notes = tuple(Annotation(note.onset_s - before_s, length_s, "Long_Blink") for note in close.annotations)
    assert taught(replace(close, annotations=notes)).scores["Long_Blink"].hits >= 8


@pytest.mark.slow
def test_natural_blinks_within_the_cues_are_not_learnt_as_the_gesture():
    assert rest_test_of(taught(cued("long blink", seed=3)).bundle, "long blink").shortfall() is None


@pytest.mark.slow
def test_a_wink_is_told_from_a_blink_and_from_the_other_eye():
    labels = ["left wink", "right wink", "blink1"] * 9
    plain = simulated_recording(["blink1"] * len(labels), traits=Traits(highpass_hz=0, natural_per_min=0), every_s=3)
    samples = np.hstack((-2 * plain.samples(), -2 * plain.samples(), np.zeros_like(plain.samples())))
    for label, note in zip(labels, plain.annotations, strict=True):
        if label != "blink1":
            samples[round((note.onset_s - 1) * 512) : round((note.onset_s + 2) * 512), int(label == "left wink")] *= (
                0.25
            )
    samples += np.random.default_rng(0).normal(0, 8, samples.shape)
    notes = tuple(replace(note, text=label) for label, note in zip(labels, plain.annotations, strict=True))
    result = taught(
        with_samples(plain, samples, annotations=notes, info=StreamInfo(512, ("Fp1", "Fp2", "O1"), "Cyton"))
    )
    assert {name: (score.hits, score.false) for name, score in result.scores.items()} == dict.fromkeys(
        labels[:2], (9, 0)
    )
    assert result.bundle.recipe.channels == ("Fp1", "Fp2")


@pytest.mark.slow
def test_labels_on_nothing_do_not_pass():
    idle = simulated_recording([], idle_s=230)
    notes = (*(Annotation(4.0 * number, 3.0, "wish") for number in range(1, 21)), Annotation(90, 140, "rest"))
    assert rest_test_of(taught(replace(idle, annotations=notes)).bundle, "wish").shortfall()


def test_only_the_wearers_own_sound_rest_counts_and_only_once():
    tries = simulated_recording(["clench"] * 10, seed=1, every_s=3)
    rest = replace(simulated_recording([], seed=2, idle_s=70), person=tries.person)
    flat = with_samples(rest, np.zeros_like(rest.samples()))
    others = simulated_recording([], seed=4, idle_s=70)
    test = rest_test_of(taught(tries, rest, rest, flat, others).bundle, "clench")
    assert test.rest_s == pytest.approx(rest.seconds, abs=3)
    assert "own rest" in test.shortfall()


@pytest.mark.parametrize(
    ("test", "words"),
    [
        (RestTest(10, 8, 120, 0), None),
        (RestTest(10, 8, 600, 1), None),
        (RestTest(10, 8, 599, 1), "unasked 1 time"),
        (RestTest(10, 7, 120, 0), "7 of 10"),
        (RestTest(9, 9, 120, 0), "only 9 tries"),
        (RestTest(10, 8, 110, 0), "own rest"),
        (RestTest(10, 8, 120, 0, wearers=2), "2 people"),
    ],
)
def test_the_rest_test_is_as_the_manual_states(test, words):
    assert words in test.shortfall() if words else test.shortfall() is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["train"], "--recipe gesture --labels blink_long"),
        (["train", "--labels", "blink1,blink_long"], "would never report 'blink_long'"),
        (["train", "--recipe", "blink-stats", "--labels", "blink1,blink_long"], "would never report 'blink_long'"),
        (["calibrate"], "--recipe gesture --labels blink_long"),
        (["train", "--recipe", "gesture", "--labels", "wink"], "Choose from blink1, blink_long"),
        (["train", "--recipe", "gesture", "--labels", "blink1"], "another name"),
        (["train", "--recipe", "gesture", "--classifier", "svm"], "does not apply"),
        (["train", "--recipe", "gesture", "--use-channels", "Cz"], "needs channel Cz"),
        (["sweep", "--recipe", "gesture"], "gesture"),
    ],
)
def test_what_cannot_work_is_refused_with_the_way_that_does(tmp_path, capsys, arguments, words):
    recording = simulated_recording(["long_blink"] * 4 + ["blink1"] * 4 * ("--labels" in arguments))
    notes = tuple(replace(note, text=note.text.replace("long_blink", "blink_long")) for note in recording.annotations)
    write_edf(path := tmp_path / "own.edf", replace(recording, annotations=notes))
    assert main([*arguments, str(path), "-o", str(tmp_path / "own.bundle")]) != 0
    assert words in capsys.readouterr().err
    assert not (tmp_path / "own.bundle").exists()


def test_the_report_gives_the_counts_and_keeps_a_name_as_text(tmp_path, capsys):
    recording = simulated_recording(["clench"] * 6, every_s=3)
    notes = tuple(replace(note, text="<b>$x$") for note in recording.annotations)
    write_edf(path := tmp_path / "own.edf", replace(recording, annotations=notes))
    files = ["-o", str(tmp_path / "own.bundle"), "--report", str(tmp_path / "own.html")]
    assert main(["train", "--recipe", "gesture", str(path), "--json", *files]) == 0
    result = json.loads(capsys.readouterr().out.splitlines()[-1])["gestures"]["<b>$x$"]
    assert (result["made"], result["hits"], result["false"], result["may_drive"]) == (6, 6, 0, False)
    assert "&lt;b&gt;$x$: found 6 of 6" in (tmp_path / "own.html").read_text()
    assert main(["evaluate", str(tmp_path / "own.bundle"), str(path)]) != 0
    assert "trained on every one" in capsys.readouterr().err


@pytest.mark.parametrize(("teacher", "other"), [("k1", "k2"), ("k2", "k1")])
def test_real_long_blinks_carry_over_to_another_person(data, teacher, other):
    folder = data / "cued" / "muse"
    bundle = taught(open_recording(folder / f"{teacher}-2.edf")).bundle
    score = examine(bundle, [open_recording(folder / f"{other}-2.edf")], Job()).scores["long_blink"]
    assert score.hits >= 0.9 * score.made == 0.9 * 48
    assert np.median(score.delays_s) <= 0.5
    assert heard(bundle, open_recording(folder / f"{other}-1.edf")) == []
