"""Fitting the model that accepts or refuses runs of blinks."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.gestures.recogniser import VERDICTS
from blinkpilot.gestures.runs import Run, peak_options
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.crowd import simulated_crowd
from blinkpilot_trainer.blinks.examples import examples
from blinkpilot_trainer.classifiers import fit_classifier
from blinkpilot_trainer.export import make_bundle

_FEWEST_GESTURES = 4
_SIMULATED_PEOPLE = 60


def fit_blinks(recipe: Recipe, recordings: Sequence[Recording], blink: BlinkSettings, seed: int) -> Bundle:
    """Fits to the recordings and to simulated people, who supply the artefacts and bursts that short files lack."""
    labelled = examples(recipe, recordings, blink)
    if (meant := sum(meant for _, meant in labelled)) < _FEWEST_GESTURES:
        raise BlinkpilotError(
            f"only {meant} of the annotated gestures show their blinks, and fitting needs {_FEWEST_GESTURES}. "
            "Check the headset's contact and the blink channel, then record more with `blinkpilot record`."
        )
    return fit_runs(recipe, labelled + _simulated(msgspec.json.encode(recipe), seed), seed)


def fit_runs(recipe: Recipe, labelled: list[tuple[Run, bool]], seed: int, **manifest: Any) -> Bundle:
    rows = np.array([run.features for run, _ in labelled])
    meant = np.array([meant for _, meant in labelled], np.intp)
    classifier = fit_classifier(recipe, rows, meant, VERDICTS, seed)
    return make_bundle(with_options(recipe), classifier, VERDICTS, rows, **manifest)


def with_options(recipe: Recipe, **changes: Any) -> Recipe:
    """The recipe with all its peak options written out, so that a later release's defaults cannot change a bundle."""
    options = msgspec.structs.asdict(peak_options(recipe)) | changes
    return msgspec.structs.replace(recipe, features=(Part(recipe.features[0].kind, options),))


@lru_cache(maxsize=2)  # every fold of a split asks for the same
def _simulated(recipe_json: bytes, seed: int) -> list[tuple[Run, bool]]:
    recipe = msgspec.json.decode(recipe_json, type=Recipe)
    return examples(recipe, simulated_crowd(_SIMULATED_PEOPLE, seed), BlinkSettings())
