"""What a sweep tries: each mixture with each combination of the classifier's settings."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot_trainer.classifiers import CLASSIFIERS
from blinkpilot_trainer.recipes.mixtures import with_mixture
from blinkpilot_trainer.recipes.training import training_of

MAX_CANDIDATES = 100_000


@dataclass(frozen=True)
class Candidate:
    mixture: int | None  # None: the recipe's own features
    settings: dict[str, Any]

    def features_of(self, recipe: Recipe) -> Recipe:
        return recipe if self.mixture is None else with_mixture(recipe, self.mixture)

    def classifier_of(self, recipe: Recipe) -> Recipe:
        return replace(recipe, classifier=Part(recipe.classifier.kind, recipe.classifier.options | self.settings))

    def recipe_of(self, recipe: Recipe) -> Recipe:
        return self.classifier_of(self.features_of(recipe))


def candidates_of(
    recipe: Recipe, mixtures: Sequence[int] = (), sample: int | None = None, seed: int = 0
) -> list[Candidate]:
    """All of them, or a random `sample`; those of one mixture come together."""
    grid = training_of(recipe).search or getattr(CLASSIFIERS[recipe.classifier.kind], "GRID", {})
    for key, values in grid.items():
        for value in values:
            CLASSIFIERS.check(Candidate(None, {key: value}).classifier_of(recipe).classifier)
    axes: list[list[Any]] = [[*mixtures] if mixtures else [None], *grid.values()]
    total = math.prod(map(len, axes))
    if min(total, sample or total) > MAX_CANDIDATES:
        raise BlinkpilotError(f"that is {total:,} candidates, and the limit is {MAX_CANDIDATES:,}. Use --random N.")
    numbers = sorted(random.Random(seed).sample(range(total), sample)) if sample and sample < total else range(total)
    picks = (_pick(number, axes) for number in numbers)
    return [Candidate(mixture, dict(zip(grid, values, strict=True))) for mixture, *values in picks]


def _pick(number: int, axes: list[list[Any]]) -> list[Any]:
    """The combination of that number, with the last axis changing fastest."""
    values = []
    for axis in reversed(axes):
        number, index = divmod(number, len(axis))
        values.append(axis[index])
    return values[::-1]
