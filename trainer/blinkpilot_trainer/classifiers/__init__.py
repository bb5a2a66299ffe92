"""Classifiers. A kind is one module, listed in CLASSIFIERS, that has:

- `fit(rows, y, task) -> Classifier`, where `y` indexes `task.labels` and every label occurs in it;
- optionally `Options`, the Section that its options must fit, so that a mistake is found before any work;
- optionally `GRID`, the values of each option that `sweep` tries when the recipe names none;
- optionally `adapt(rows, y, task, onnx) -> Classifier`, which goes on from an exported model (`train --from`);
- optionally `LABELS`, if it is a fixed rule. It then needs no examples, and `fit` may be given none.
"""

from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import convert
from blinkpilot_trainer.recipes.kinds import Kinds

CLASSIFIERS = Kinds(
    "classifier",
    __name__,
    {
        "network": "network",
        "svm": "svm",
        "logistic": "logistic",
        "lda": "lda",
        "knn": "knn",
        "forest": "forest",
        "lightgbm": "lightgbm",
        "riemannian": "riemannian",
        "cnn": "cnn",
        "shallow": "shallow",
        "dominant-band": "dominant_band",
        "monotone": "monotone",
    },
)

Rows = NDArray[np.float32]  # (examples, features)
Indices = NDArray[np.intp]

T = TypeVar("T")


class Classifier(Protocol):
    def probabilities(self, rows: Rows) -> Floats:
        """(examples, labels), computed without ONNX: this is what an export is compared with."""

    def to_onnx(self) -> bytes:
        """A model from float32 (examples, features) to an output named "probabilities"."""


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    labels: tuple[str, ...]
    seed: int

    def options(self, shape: type[T]) -> T:
        return convert(self.recipe.classifier.options, shape, f"classifier '{self.recipe.classifier.kind}'")


def fit_classifier(recipe: Recipe, rows: Rows, y: Indices, labels: tuple[str, ...], seed: int) -> Classifier:
    """Fits `recipe.classifier`."""
    return CLASSIFIERS[recipe.classifier.kind].fit(rows, y, Task(recipe, labels, seed))


def with_classifier(recipe: Recipe, kind: str) -> Recipe:
    """The recipe with another kind of classifier, at its default options. The scaling of features is kept."""
    if kind == recipe.classifier.kind:
        return recipe
    known = getattr(getattr(CLASSIFIERS[kind], "Options", None), "__struct_fields__", ())
    kept = {key: value for key, value in recipe.classifier.options.items() if key == "scaling" and key in known}
    training = {key: value for key, value in recipe.training.items() if key != "search"}
    return replace(recipe, classifier=Part(kind, kept), training=training)
