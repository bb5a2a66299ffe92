"""What the steps share that fit a feature, or that try settings out inside the training part."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.splits import Fold, SplitError, split_of
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.steps.fitting import Fitting

SEARCHES = ("select", "sine-cosine")  # the steps that choose settings, rather than fit a feature
_INNER_FOLDS = 3


def with_learnt(fitting: Fitting, kind: str, learn: Callable[[dict[str, Any]], dict[str, Any]]) -> Fitting:
    """Adds to the options of each feature of this kind what `learn` makes of them."""
    recipe = fitting.recipe
    if all(part.kind != kind for part in recipe.features):
        raise BlinkpilotError(f"recipe '{recipe.name}' has a step that fits the feature '{kind}'. Add that feature.")
    features = [Part(kind, p.options | learn(p.options)) if p.kind == kind else p for p in recipe.features]
    return replace(fitting, recipe=msgspec.structs.replace(recipe, features=tuple(features)))


def without_steps(recipe: Recipe, kinds: tuple[str, ...]) -> Recipe:
    steps = [msgspec.to_builtins(step) for step in training_of(recipe).steps if step.kind not in kinds]
    return msgspec.structs.replace(recipe, training=recipe.training | {"steps": steps})


def inner_folds(data: Dataset, seed: int) -> list[Fold]:
    """The strictest split that the training part allows; none if it is too small to be split again."""
    try:
        return split_of(data, "auto", _INNER_FOLDS, seed).folds
    except SplitError:
        return []
