"""Tunes the band's edges and the learning rate inside the training part, by Mirjalili's sine cosine algorithm."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Hertz, Part, Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.recipes.filter_design import with_filters
from blinkpilot_trainer.steps.fitting import Fitting, fit
from blinkpilot_trainer.steps.inner import SEARCHES, inner_folds, without_steps

_NARROWEST_HZ = 2.0
_LEARNING_RATES = (0.01, 0.5)


class Options(Section, frozen=True):
    agents: Annotated[int, Meta(ge=2, le=1000)] = 5
    rounds: Annotated[int, Meta(ge=1, le=1000)] = 3  # of moves, after the first placing
    low_hz: Hertz = 0.5  # the band stays between these
    high_hz: Hertz = 45.0
    examples: Annotated[int, Meta(ge=100)] = 2400  # every try filters them again, so it takes about this many


def maximise(
    worth: Callable[[Floats], float], size: int, agents: int, rounds: int, random: np.random.Generator
) -> tuple[Floats, float]:
    """The best point found in the unit cube, and its worth.

    Agents swing about the best one, less widely each round. As in the eye-state paper, a move for the worse is undone.
    """
    places = random.random((agents, size))
    worths = np.array([worth(place) for place in places])
    for reach in np.linspace(2, 0, rounds + 2)[1:-1]:
        angle = random.uniform(0, 2 * np.pi, places.shape)
        swing = np.where(random.random(places.shape) < 0.5, np.sin(angle), np.cos(angle))
        distance = np.abs(random.uniform(0, 2, places.shape) * places[worths.argmax()] - places)
        for agent, moved in enumerate(np.clip(places + reach * swing * distance, 0, 1)):
            if (value := worth(moved)) >= worths[agent]:
                places[agent], worths[agent] = moved, value
    return places[worths.argmax()], float(worths.max())


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    settings, recipe = convert(options, Options, "step 'sine-cosine'"), fitting.recipe
    if len(recipe.signals) > 1 or not settings.low_hz + _NARROWEST_HZ < settings.high_hz < recipe.rate_hz / 2:
        raise BlinkpilotError(
            f"the step 'sine-cosine' tunes one signal, between a low_hz and a high_hz that are over {_NARROWEST_HZ:g} "
            f"Hz apart and under rate_hz / 2. Change that in recipe '{recipe.name}'."
        )
    random = np.random.default_rng(fitting.seed)
    data = _some_people(fitting.data, settings.examples, random)
    if not (folds := inner_folds(data, fitting.seed)):
        return fitting
    train, test = (data[part] for part in max(folds, key=lambda fold: len(data[fold[1]].labels)))

    def accuracy(place: Floats) -> float:
        model = fit(without_steps(_tuned(recipe, place, settings), SEARCHES), train, fitting.seed)
        return float(np.mean(model.verdicts(test) == test.label))

    tuned = _tuned(recipe, maximise(accuracy, 3, settings.agents, settings.rounds, random)[0], settings)
    found: dict[str, Any] = {"band (Hz)": [tuned.signals[0].low_hz, tuned.signals[0].high_hz]}
    if "learning_rate" in tuned.classifier.options:
        found["learning rate"] = tuned.classifier.options["learning_rate"]
    return replace(fitting, recipe=tuned, findings=fitting.findings | found)


def _tuned(recipe: Recipe, place: Floats, settings: Options) -> Recipe:
    """`place` is the lower edge, the upper edge and the learning rate, each from 0 to 1 on a log scale."""
    low_hz = _between(settings.low_hz, settings.high_hz - _NARROWEST_HZ, place[0])
    high_hz = _between(low_hz + _NARROWEST_HZ, settings.high_hz, place[1])
    signal, classifier = msgspec.structs.replace(recipe.signals[0], low_hz=low_hz, high_hz=high_hz), recipe.classifier
    if classifier.kind == "lightgbm":
        rate = _between(*_LEARNING_RATES, place[2])
        classifier = Part(classifier.kind, classifier.options | {"learning_rate": rate})
    return with_filters(msgspec.structs.replace(recipe, signals=(signal,), classifier=classifier))


def _between(low: float, high: float, share: float) -> float:
    return float(f"{low * (high / low) ** share:.4g}")


def _some_people(data: Dataset, examples: int, random: np.random.Generator) -> Dataset:
    """Whole people, drawn until they have that many examples; everyone if those would not have every label."""
    people, counts = np.unique(data.person, return_counts=True)
    order = random.permutation(len(people))
    chosen = data[np.isin(data.person, people[order[: counts[order].cumsum().searchsorted(examples) + 1]])]
    return chosen if chosen.labels == data.labels else data
