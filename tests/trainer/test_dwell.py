"""The commands that a window model is credited and charged with, against the daemon's own."""

from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.drive.dwell import Dwell
from blinkpilot.files import Annotation
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bar import Count
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.report import misjudged
from blinkpilot_trainer.report.summary import summary_of
from blinkpilot_trainer.scoring.dwell import DEFAULT, fold_windows
from blinkpilot_trainer.training.evaluate import evaluate, scoring_recipe
from blinkpilot_trainer.training.train import train
from tests.fakes.examples import loudness_recipe, noise, people

RECIPE = loudness_recipe(aliases={"soft": "none"})


@pytest.fixture(scope="module")
def bundle():
    return train(RECIPE, build_dataset(RECIPE, people(2))).bundle


def test_hits_misses_and_false_commands_in_pauses_and_idle_files(bundle):
    recording = noise(["soft", "loud"] * 4 + ["soft", "soft"], 7, each_s=6)
    notes = [Annotation(6, 6, "loud"), Annotation(30, 6, "BAD"), Annotation(42, 6, "loud"), Annotation(54, 6, "loud")]
    idle = replace(noise(["soft", "loud"], 8, each_s=6), annotations=())
    study = evaluate(bundle, build_dataset(scoring_recipe(bundle), [replace(recording, annotations=notes), idle]))
    assert study.commands.tally.commands == {"loud": Count(meant=3, hits=2, false=2)}
    assert study.commands.tally.hours * 3600 == pytest.approx(58.5 - 7.5 + 10.5)
    dwell, live = Dwell(["loud"], *DEFAULT), start_recogniser(bundle, recording.info, BlinkSettings())
    given_s = [each.t for each in live.push(recording.samples()) if dwell.update(each)]
    assert next(each.end_s for each in study.commands.mistakes if each.is_false) == given_s[1]
    assert "2 of 3 commands caught, and 2 false in 1.0 min" in " ".join(summary_of(study))
    drawn = misjudged.build(study)[0].figure_text
    assert drawn == "noise-7.edf, false loud; noise-8.edf, false loud; noise-7.edf, loud missed"


def test_no_live_window_is_tested_twice_or_overlaps_what_its_model_was_fitted_to():
    data = build_dataset(RECIPE, people(1, turns=8))
    folds, times_s = split_of(data, "time").folds, data.sources[0].trace(RECIPE).times_s
    tested = [windows[0] for windows in fold_windows(RECIPE, data, folds)]
    assert 0.85 * len(times_s) < sum(map(len, tested)) == len(np.unique(np.concatenate(tested)))
    for (fitted, _), windows in zip(folds, tested, strict=True):
        assert np.abs(times_s[windows][:, None] - data.end_s[fitted]).min() >= RECIPE.window_s
