from functools import cache

import pytest
from msgspec.structs import replace

from blinkpilot.models.recipe import Part
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.needs import with_channels_found
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.training.train import train
from tests.fakes.rhythms import EYES, GAME, HANDS, STAGES, rhythmic

_SCENES = {"eye-state": (EYES, 5, 4), "motor-game": (GAME, 3, 4), "motor": (HANDS, 4, 6), "sleep": (STAGES, 60, 1)}
_SMALLER = {
    "cnn": {"batches": 20, "blocks": 1, "adapting_batches": 60},
    "shallow": {"batches": 20},
    "lightgbm": {"trees": 10},
    "forest": {"trees": 10},
}


def _recording(name, seed, **changes):
    scene, turn_s, rounds = next(scene for start, scene in _SCENES.items() if name.startswith(start))
    return rhythmic(scene, seed, **{"turn_s": turn_s, "rounds": rounds} | changes)


@cache
def _study(name, strength=1.0):
    recordings = [_recording(name, seed, strength=strength) for seed in (1, 2)]
    recipe, _ = with_channels_found(load_recipe(name), recordings)
    kind, training = recipe.classifier.kind, recipe.training
    recipe = replace(recipe, classifier=Part(kind, recipe.classifier.options | _SMALLER.get(kind, {})))
    if name == "eye-state-published":
        steps = [{"kind": "sine-cosine", "options": {"agents": 3, "rounds": 1}}, *training["steps"][1:]]
        recipe = replace(recipe, training=training | {"steps": steps})
    return train(recipe, build_dataset(recipe, recordings))


@pytest.fixture
def recording_for():
    """A simulated recording that suits the named recipe."""
    return _recording


@pytest.fixture
def study_of():
    """The named recipe, with a smaller classifier, trained on two simulated people."""
    return _study
