"""Bundles of each classifier that can be fine-tuned, as releases made them. They tell loud from soft simulated noise.

`classifiers-1` is from release 1.0. `classifiers-2` has exports through skl2onnx, sketches and the bar.
"""

import zipfile
from pathlib import Path

import msgspec
import pytest

from blinkpilot.models.bundle import load_bundle
from blinkpilot.session.bundles import Bundles
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.training.evaluate import scoring_recipe
from blinkpilot_trainer.training.train import train
from tests.fakes.examples import noise

PATHS = sorted(Path(__file__).parent.glob("classifiers-*/*.bundle"))
each_bundle = pytest.mark.parametrize("path", PATHS, ids=lambda path: f"{path.parent.name}/{path.stem}")


@each_bundle
def test_its_manifest_encodes_as_it_was_stored(path):
    """Flight records name a bundle by a digest of that."""
    with zipfile.ZipFile(path) as archive:
        assert msgspec.json.encode(load_bundle(path).manifest) == archive.read("manifest.json")


@each_bundle
def test_it_is_warned_of_only_if_it_was_never_held_to_the_bar(path):
    warnings = Bundles(load_bundle(), (load_bundle(path),)).warnings()
    assert ["never held to the bar" in each for each in warnings] == [True] * (path.parent.name == "classifiers-1")


@each_bundle
def test_it_is_fine_tuned_and_not_tested_on_what_it_knows(path):
    bundle, recordings = load_bundle(path), [noise(["soft", "loud"] * 3, seed) for seed in (0, 9)]
    recipe = scoring_recipe(bundle)
    study = train(recipe, build_dataset(recipe, recordings), start_from=bundle)
    assert (study.scores.right, study.scores.n) == (30, 30)
