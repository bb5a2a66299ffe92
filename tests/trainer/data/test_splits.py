from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.stream import Chunk
from blinkpilot_trainer.data.fingerprint import fingerprint, was_seen
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from tests.fakes.examples import blinking, loudness_recipe, noise, people

TURNS = ["soft", "loud"] * 6


def dataset(*recordings):
    return build_dataset(loudness_recipe(purity=0.6), recordings)


@pytest.mark.parametrize(
    ("recordings", "kind"),
    [
        (people(), "person"),
        ([noise(TURNS, 0, "a"), noise(TURNS, 1, "a")], "recording"),
        ([noise(TURNS, 0, "a"), noise(TURNS, 1, None)], "recording"),
        ([noise(TURNS)], "time"),
    ],
)
def test_auto_is_the_strictest_that_the_data_allows(recordings, kind):
    assert split_of(dataset(*recordings)).kind == kind


@pytest.mark.parametrize("kind", ["person", "recording", "time", "stratified"])
def test_each_example_is_tested_once_and_shares_no_sample_with_the_training_part(kind):
    data = dataset(*people(turns=6))
    folds = split_of(data, kind).folds
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(len(data)))
    for train, test in ((data[train], data[test]) for train, test in folds):
        assert len(train) > len(data) / 4
        same_file = train.recording[:, None] == test.recording
        assert not (same_file & (np.abs(train.end_s[:, None] - test.end_s) < 2)).any()
        assert kind != "person" or not set(train.person) & set(test.person)


def test_stratified_folds_are_three_even_and_shuffled_only_on_request():
    data = build_dataset(loudness_recipe(), [noise(TURNS, each_s=2)])
    plain = split_of(data, "stratified", shuffle=False)
    assert [test.tolist() for _, test in plain.folds] == np.arange(12).reshape(3, 4).tolist()
    first, again, other = ([t.tolist() for _, t in split_of(data, "stratified", seed=s).folds] for s in (1, 1, 2))
    assert first == again != other
    assert all(sorted(data.label[test]) == ["loud", "loud", "soft", "soft"] for test in first)


def test_a_split_that_cannot_be_made_says_what_to_record():
    with pytest.raises(BlinkpilotError, match="Record every label from two people"):
        split_of(dataset(noise(TURNS, person="a")), "person")


@pytest.mark.parametrize("kind", ["auto", "person", "recording", "time", "stratified"])
@pytest.mark.parametrize(
    "files",
    [
        [["a"] * 9, ["b"] * 9],
        [["a", "pause"] * 9, ["b", "pause"] * 9],
        [["a"] * 9 + ["b"] * 9],
        [list("aaabaaabbbabbb")],
    ],
)
def test_labels_that_the_file_or_the_clock_would_give_away_cannot_be_split(files, kind):
    with pytest.raises(BlinkpilotError):
        split_of(dataset(*(noise(labels, seed, f"p{seed}") for seed, labels in enumerate(files))), kind)


def with_samples(recording, samples):
    return replace(recording, chunks=lambda: iter([Chunk(samples)]), annotations=())


def test_a_recording_is_known_after_cutting_rescaling_and_rounding():
    recording = blinking(1)
    known, samples = [fingerprint(recording)], recording.samples()
    assert was_seen(with_samples(recording, samples[5001:]), known)
    assert was_seen(with_samples(recording, np.round(3000 - 4.55 * samples, 1)), known)
    assert not was_seen(blinking(2), known)


def test_mains_hum_and_flat_lines_do_not_make_recordings_alike():
    hum = 500 * np.sin(2 * np.pi * 50 * np.arange(20_000) / 512)[:, None]
    first, second = (with_samples(blinking(seed), blinking(seed).samples()[:20_000] + hum) for seed in (1, 2))
    assert not was_seen(second, [fingerprint(first)])
    assert not was_seen(with_samples(first, hum * 0), [fingerprint(with_samples(first, hum * 0 + 1))])
