from dataclasses import replace

import msgspec
import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.files.recording import Annotation
from blinkpilot.models.recipe import Signal
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.needs import enough_to_learn, with_channels_found
from blinkpilot_trainer.recipes.filter_design import with_filters
from tests.fakes.examples import blinking, loudness_recipe, noise, quick_blink_stats

RECIPE = loudness_recipe()


def labelled(recording, **training):
    data = build_dataset(loudness_recipe(**training), [recording])
    return list(zip(data.end_s.tolist(), data.label.tolist(), strict=True))


def test_a_window_lies_wholly_inside_its_label_and_equal_neighbours_join():
    examples = labelled(noise(["soft", "loud", "loud"], each_s=2.5))
    assert examples == [(2.0, "soft"), (2.5, "soft"), *((t / 2, "loud") for t in range(9, 16))]


def test_purity_skipping_thinning_and_aliases():
    recording = noise(["T1", "loud"])
    assert [t for t, label in labelled(recording, purity=0.75) if label == "T1"] == [2, 2.5, 3, 3.5, 4, 4.5]
    assert [t for t, _ in labelled(recording, skip_s=1.5)] == [3.5, 4, 7.5, 8]
    assert labelled(recording, every_s=2, labels=["left"], aliases={"t1": "left"}) == [(2, "left"), (4, "left")]


def test_rejected_signal_is_no_example():
    recording = noise(["soft"], each_s=6)
    spoilt = replace(recording, annotations=(*recording.annotations, Annotation(2.5, 0.4, "Bad contact")))
    assert labelled(spoilt) == [(t, "soft") for t in (2, 2.5, 5, 5.5, 6)]


@pytest.mark.parametrize("rate_hz", [64.0, 50.0])
def test_rows_are_the_daemon_s_however_it_is_fed(rate_hz):
    recording, recipe = noise(["soft", "loud"]), with_filters(msgspec.structs.replace(RECIPE, rate_hz=rate_hz))
    windows, features = Windows(recipe, recording.info, BlinkSettings()), Features(recipe)
    chunks = np.array_split(recording.samples(), 73)
    live = {t: features(window) for chunk in chunks for t, window in windows.push(chunk)}
    data = build_dataset(recipe, [recording])[::-1]
    assert len(data) > 4
    assert np.array_equal(data.rows(recipe), [live[t] for t in data.end_s])
    assert np.array_equal(data.rows(recipe), np.array([features(window) for window in data.windows(recipe)]))


def test_another_band_refilters_the_same_examples():
    data = build_dataset(RECIPE, [noise(["soft", "loud"])])
    other = with_filters(msgspec.structs.replace(RECIPE, signals=(Signal("raw"), Signal("alpha", 2, 28))))
    assert (data.rows(other)[:, 1] > 1.3 * data.rows(RECIPE)[:, 1]).all()
    assert np.array_equal(data.rows(other), build_dataset(other, [noise(["soft", "loud"])]).rows(other))


def test_a_cue_s_long_span_gives_the_window_that_a_tight_annotation_does():
    tight = blinking(2)
    cued = replace(tight, annotations=tuple(Annotation(n.onset_s - 0.3, 2.0, n.text) for n in tight.annotations))
    first, second = (build_dataset(quick_blink_stats(), [each]) for each in (tight, cued))
    assert np.mean((first.end_s == second.end_s)[first.label != "blink0"]) > 0.8


def test_a_copy_of_a_recording_is_left_out():
    recording = noise(["soft", "loud"])
    data = build_dataset(RECIPE, [recording, replace(recording, person="someone else")])
    assert len(data) == 10
    assert "same signal" in data.notes[0]


@pytest.mark.parametrize(
    ("recording", "message"),
    [
        (noise(["loud"] * 3), r"every example is 'loud'.* Record the other labels too \(soft\)"),
        (noise(["soft", "loud"], each_s=2.5), "too few examples: 2 of loud, 2 of soft. Record at least 3"),
        (noise(["soft", "loud"] * 9, each_s=1), "no annotation covers a window of 2 s"),
        (noise(["left", "right"]), "annotations are 'left', 'right', but 'loudness' is for soft, loud"),
        (replace(noise(["soft"]), annotations=()), "no annotations. `blinkpilot record`"),
        (noise(["soft", "loud"], channel="O1"), "has the channels O1, but 'loudness' needs Cz. Record with"),
    ],
)
def test_messages_say_what_to_record(recording, message):
    recipe = loudness_recipe(labels=["soft", "loud"])
    with pytest.raises(BlinkpilotError, match=message):
        enough_to_learn(recipe, build_dataset(recipe, [recording]))


def test_a_rare_third_label_is_left_out_with_a_note():
    data = enough_to_learn(RECIPE, build_dataset(RECIPE, [noise(["soft", "loud"] * 3 + ["odd"], each_s=2)]))
    assert data.labels == ("loud", "soft")
    assert "1 of odd" in data.notes[0]


def test_optional_channels_fall_back_on_those_there_are():
    recipe, notes = with_channels_found(loudness_recipe(channels_optional=True), [noise(["soft"], channel="O1")])
    assert recipe.channels == ("O1",)
    assert "makes do with O1" in notes[0]


def test_letter_case_makes_no_new_label_or_person():
    data = build_dataset(RECIPE, [noise(["Left", "right"], 0, "Ann"), noise(["left", "RIGHT"], 1, "ann")])
    assert (data.labels, set(data.person)) == (("Left", "right"), {"Ann"})
