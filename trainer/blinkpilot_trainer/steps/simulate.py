"""Adds simulated wearers to the training part.

A statistic depends on the size and width of a wearer's blinks as much as on their number. From one or two people
a model cannot learn to tell those apart; from many, even simulated, it can.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta

from blinkpilot.features.measures import STATISTICS
from blinkpilot.features.statistics import SPECTRUM
from blinkpilot.models.recipe import BLINK_CHANNEL, Part, Recipe
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.blinks.crowd import random_traits
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.trials import LABELS
from blinkpilot_trainer.steps.fitting import Fitting

KEEPS_FEATURES = True


class Options(Section, frozen=True):
    people: Annotated[int, Meta(ge=1, le=1000)] = 60  # each makes every gesture twice


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    people, recipe = convert(options, Options, "step 'simulate'").people, fitting.recipe
    if recipe.channels != (BLINK_CHANNEL,):  # which way a blink goes on a named channel is not known
        return replace(fitting, findings=fitting.findings | {"simulated wearers": "none: they need the blink channel"})
    crowd = _crowd(msgspec.json.encode(_widest(recipe)), people, fitting.seed)
    extra = crowd[np.isin(crowd.label, fitting.data.labels)]
    return replace(fitting, extra=extra, findings=fitting.findings | {"simulated wearers": people})


def _widest(recipe: Recipe) -> Recipe:
    """One recipe for every mixture and classifier, so that the crowd is simulated once."""
    signals = [prefix + signal.name for prefix in ("", SPECTRUM) for signal in recipe.signals]
    features = [Part("statistics", {"signals": signals, "statistics": list(STATISTICS)})]
    features += [part for part in recipe.features if part.kind != "statistics"]
    training = {"placement": "gesture"}
    return msgspec.structs.replace(recipe, name="", features=tuple(features), classifier=Part(""), training=training)


@lru_cache(maxsize=2)
def _crowd(recipe_json: bytes, people: int, seed: int) -> Dataset:
    recipe, random = msgspec.json.decode(recipe_json, type=Recipe), np.random.default_rng([seed, people])
    recordings = [
        simulated_recording(
            random.permutation(2 * LABELS).tolist(),
            seed=int(random.integers(1 << 31)),
            traits=random_traits(random),
            every_s=3.5,
        )
        for _ in range(people)
    ]
    return replace(build_dataset(recipe, recordings).tabulated(recipe), sources=())
