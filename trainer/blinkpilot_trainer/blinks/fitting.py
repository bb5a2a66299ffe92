"""Fitting the model that accepts or refuses runs of blinks."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.gestures.recogniser import MOST_PEAKS, VERDICTS
from blinkpilot.gestures.run_features import NAMES
from blinkpilot.gestures.runs import Run, peak_options
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.crowd import simulated_crowd
from blinkpilot_trainer.blinks.examples import examples, find_runs
from blinkpilot_trainer.classifiers import Indices, Rows, fit_classifier
from blinkpilot_trainer.classifiers.export import make_bundle

_FEWEST_GESTURES = 4
_SIMULATED_PEOPLE = 20
_BLENDS = 4000  # for each number of peaks
_BUSIEST = {"lone_lately": 10, "crowded_lately": 8}


def fit_blinks(recipe: Recipe, recordings: Sequence[Recording], blink: BlinkSettings, seed: int) -> Bundle:
    """Fits to the recordings, and to model-labelled simulated runs that pass on what the starter has learnt.

    Alone, a few minutes of recordings give a model that takes natural doubles for commands.
    """
    rows, meant = as_table(examples(recipe, recordings, blink))
    if meant.sum() < _FEWEST_GESTURES:
        raise BlinkpilotError(
            f"only {meant.sum()} of the annotated gestures show their blinks, and fitting needs {_FEWEST_GESTURES}. "
            "Check the headset's contact and the blink channel, then record more with `blinkpilot record`."
        )
    taught_rows, taught = _taught_by_starter(msgspec.json.encode(recipe), seed)
    return fit_runs(recipe, np.concatenate((rows, taught_rows)), np.concatenate((meant, taught)), seed)


def as_table(labelled: list[tuple[Run, bool]]) -> tuple[Rows, Indices]:
    return np.array([run.features for run, _ in labelled]), np.array([meant for _, meant in labelled], np.intp)


def fit_runs(recipe: Recipe, rows: Rows, meant: Indices, seed: int, **manifest: Any) -> Bundle:
    classifier = fit_classifier(recipe, rows, meant, VERDICTS, seed)
    return make_bundle(with_options(recipe), classifier, VERDICTS, rows, **manifest)


def with_options(recipe: Recipe, **changes: Any) -> Recipe:
    """The recipe with all its peak options written out, so that a later release's defaults cannot change a bundle."""
    options = msgspec.structs.asdict(peak_options(recipe)) | changes
    options = {name: value for name, value in options.items() if value is not None}
    return msgspec.structs.replace(recipe, features=(Part(recipe.features[0].kind, options),))


@lru_cache(maxsize=2)  # every fold of a split asks for the same
def _taught_by_starter(recipe_json: bytes, seed: int) -> tuple[Rows, Indices]:
    """Simulated runs, each with some features swapped for another's so that they cover the doubtful cases too."""
    recipe, rng = msgspec.json.decode(recipe_json, type=Recipe), np.random.default_rng(seed)
    found = (find_runs(recipe, each, BlinkSettings()) for each in simulated_crowd(_SIMULATED_PEOPLE, seed))
    runs = [run for each in found for run in each]
    blends = []
    for count in range(1, MOST_PEAKS + 1):
        alike = np.array([run.features for run in runs if len(run.peaks_t) == count])
        first, second = alike[rng.integers(len(alike), size=(2, _BLENDS))]
        blend = np.where(rng.random(first.shape) < 0.25, second, first)
        for name, most in _BUSIEST.items():  # real people blink in busier bursts than simulated ones
            blend[:, NAMES.index(name)] += rng.integers(most, size=_BLENDS) * (rng.random(_BLENDS) < 0.4)
        blends.append(blend)
    rows = np.concatenate(blends)
    return rows, (rng.random(len(rows)) < load_bundle().model.probabilities(rows)[:, 1]).astype(np.intp)
