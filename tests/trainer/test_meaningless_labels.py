"""Labels that mean nothing are never marked fit, whatever the recipe, the split or the route."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, resample_poly, sosfilt

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation, Recording, open_recording
from blinkpilot.stream import Chunk, StreamInfo
from blinkpilot_trainer.classifiers import with_classifier
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.needs import with_channels_found
from blinkpilot_trainer.data.splits import SplitError
from blinkpilot_trainer.data.table import read_table, write_table
from blinkpilot_trainer.recipes import load_recipe, recipe_names
from blinkpilot_trainer.search.candidates import candidates_of
from blinkpilot_trainer.search.sweep import sweep
from blinkpilot_trainer.search.workers import Workers
from blinkpilot_trainer.training.evaluate import scoring_recipe
from blinkpilot_trainer.training.train import train
from tests.fakes.examples import RATE_HZ, blinking, loudness_recipe, noise, people

SPLITS = ["auto", "person", "recording", "time", "stratified"]
ROUTES = ["train", "again", "copy", "table", "sweep"]
# layout: the label of each of a file's trials, as 0 or 1, or 2 for a pause
LAYOUTS = {
    "shuffled": lambda file, count, random: random.permutation(count) % 2,
    "a file each": lambda file, count, random: [file % 2] * count,
    "a sitting each": lambda file, count, random: [file // 2 % 2] * count,
    "with pauses": lambda file, count, random: [file % 2, 2] * (count // 2),
    "halves": lambda file, count, random: np.arange(count) * 2 // count,
    "mostly one": lambda file, count, random: (file + (np.arange(count) % 6 == 3)) % 2,
}


def meaningless(layout, seed, files=2, labels=("left", "right", "none"), trial_s=5.0, count=14, wearers=1):
    """Noise whose size differs from file to file and drifts within each, so that a model can tell when it is from."""
    random, size = np.random.default_rng(seed), round(count * trial_s * RATE_HZ)
    recordings = []
    for file in range(files):
        gains = 5 * 3.0**file * np.geomspace(1, 2.5, size)[:, None]
        samples = random.normal(size=(size, 3)) * gains ** np.array([1, 0.5, 0.8])
        texts = [labels[number] for number in LAYOUTS[layout](file, count, random)]
        notes = tuple(Annotation(at * trial_s, trial_s, text) for at, text in enumerate(texts))
        info, person = StreamInfo(RATE_HZ, ("C3", "Cz", "C4")), f"p{file % wearers}"
        recording = Recording(Path(f"{file}.edf"), "test", info, count * trial_s, list, notes, person)
        recordings.append(with_samples(recording, samples))
    return recordings


def with_samples(recording, samples, **changes):
    info = replace(recording.info, **changes)
    return replace(recording, info=info, seconds=len(samples) / info.rate_hz, chunks=lambda: iter([Chunk(samples)]))


def resampled(recording):
    return with_samples(recording, resample_poly(recording.samples(), 2, 1), rate_hz=2 * recording.info.rate_hz)


def trained(recipe, recordings, start_from=None):
    return train(recipe, build_dataset(recipe, recordings), start_from=start_from)


def by_route(route, recipe, recordings, folder):
    """None if it is refused outright."""
    try:
        if route == "sweep":
            return sweep(recipe, build_dataset(recipe, recordings), candidates_of(recipe, sample=2), workers=Workers(1))
        if route == "copy":
            return trained(recipe, [*recordings, *(replace(resampled(each), person="twin") for each in recordings)])
        if route == "table":
            write_table(folder / "t.csv", recipe, build_dataset(recipe, recordings))
            return train(recipe, read_table(folder / "t.csv", recipe))
        study = trained(recipe, recordings)
        return trained(scoring_recipe(study.bundle), recordings, study.bundle) if route == "again" else study
    except BlinkpilotError:
        return None


@settings(max_examples=20)
@given(
    st.sampled_from(list(LAYOUTS)),
    st.sampled_from(SPLITS),
    st.sampled_from(ROUTES),
    st.sampled_from([("lda", {}), ("knn", {"neighbours": 1})]),
    st.tuples(st.integers(0, 999), st.integers(2, 4), st.integers(1, 2)),
)
def test_they_are_never_fit(tmp_path, layout, split, route, classifier, sizes):
    recordings = meaningless(layout, sizes[0], sizes[1], wearers=sizes[2])
    study = by_route(route, loudness_recipe(*classifier, split=split), recordings, tmp_path)
    assert study is None or study.bundle.manifest.unfit


@pytest.mark.parametrize("route", ["train", "copy", "sweep"])
def test_labels_that_mean_something_are_fit_by_the_same_routes(tmp_path, route):
    assert by_route(route, loudness_recipe(), people(2, turns=16), tmp_path).bundle.manifest.unfit is None


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["shuffled", "with pauses", "mostly one"])
@pytest.mark.parametrize("name", [name for name in recipe_names() if name != "gesture"])
def test_no_built_in_recipe_is_fit_on_them(name, layout):
    if name.startswith("blink"):
        recordings = []
        for file, recording in enumerate(blinking(seed, 6, 40.0) for seed in (1, 2)):
            *cues, natural = recording.annotations
            numbers = LAYOUTS[layout](file, len(cues), np.random.default_rng(file + 9))
            notes = [
                replace(cue, text=("blink2", "blink3", "blink0")[at]) for cue, at in zip(cues, numbers, strict=True)
            ]
            recordings.append(replace(recording, annotations=(*notes, natural)))
    elif name.startswith("sleep"):
        recordings = meaningless(layout, 0, labels=("n1", "n2", "wake"), trial_s=40.0)
    else:
        recordings = meaningless(layout, 0)
    try:
        study = trained(with_channels_found(load_recipe(name), recordings)[0], recordings)
    except SplitError:
        assert name == "blink-stats-published"  # it asks for a split that these files would give away
    else:
        assert study.bundle.manifest.unfit


def test_drift_between_two_sittings_scores_well_and_is_named_as_the_doubt():
    recordings = [noise([label] * 4, seed, "p") for seed, label in enumerate(["soft"] * 6 + ["loud"] * 6)]
    study = trained(loudness_recipe(), recordings)
    assert study.scores.accuracy == 1
    assert "may only have learnt when each was recorded" in study.bundle.manifest.unfit


COPIES = {
    "resampled": resampled,
    "filtered": lambda r: with_samples(r, sosfilt(butter(2, [1, 25], "band", fs=64, output="sos"), r.samples(), 0)),
    "one channel": lambda r: with_samples(r, np.round(r.samples()[:, 1:2], 1), channels=("Cz",)),
    "cut": lambda r: with_samples(r, r.samples()[: 30 * 64]),
}


@pytest.mark.parametrize("change", COPIES.values(), ids=COPIES)
def test_a_changed_copy_neither_tests_its_original_nor_a_model_fitted_to_it(change):
    recipe, (original, other) = loudness_recipe(), meaningless("shuffled", 0)
    data = build_dataset(recipe, [original, change(original), other])
    assert len(data.sources) == 2
    assert "same signal" in data.notes[0]
    known = [data.sources[0].fingerprint]
    assert build_dataset(recipe, [change(original), other]).unseen_by(known).seen == {0}


def test_a_recording_joined_to_itself_is_used_once():
    (once,) = meaningless("shuffled", 0, files=1)
    notes = (*once.annotations, *(replace(note, onset_s=note.onset_s + once.seconds) for note in once.annotations))
    twice = replace(with_samples(once, np.tile(once.samples(), (2, 1))), annotations=notes)
    data = build_dataset(loudness_recipe(), [twice])
    assert 55 < data.end_s.max() <= once.seconds
    assert "repeats its own signal" in data.notes[0]


def test_real_runs_at_chance_gain_nothing_from_training_twice_or_from_a_file_each(data):
    runs = [open_recording(data / f"motor/imagined/S009-R{number:02}.edf") for number in (4, 8)]
    recipe = with_classifier(load_recipe("motor-fft"), "knn")
    first = trained(recipe, runs).bundle
    whole = [
        replace(run, annotations=(Annotation(0, 30, text),)) for run, text in zip(runs, ("left", "right"), strict=True)
    ]
    for study in (trained(scoring_recipe(first), runs, first), trained(recipe, whole)):
        assert study.scores is None
        assert study.bundle.manifest.unfit
