"""What a sweep's worker does. It imports little, since every worker starts afresh."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.classifiers import CLASSIFIERS, Indices, Rows, fit_classifier
from blinkpilot_trainer.search.candidates import Candidate


@dataclass(frozen=True)
class ReadyFold:
    """All that a worker needs to try settings on one fold; the steps have been run."""

    recipe: Recipe
    seed: int
    labels: tuple[str, ...]
    rows: Rows
    y: Indices
    test_rows: Rows


@dataclass(frozen=True)
class Problem:
    folds: list[ReadyFold]


def attempt(problem: Problem, own: tuple[str, Candidate]) -> NDArray[np.str_]:
    """The verdicts on each fold in turn. One thread, so that sums are made in one order on every worker."""
    verdicts = []
    with _libraries(problem.folds[0].recipe.classifier.kind).limit(limits=1):
        for fold in problem.folds:
            classifier = fit_classifier(own[1].classifier_of(fold.recipe), fold.rows, fold.y, fold.labels, fold.seed)
            verdicts.append(np.array(fold.labels)[classifier.probabilities(fold.test_rows).argmax(axis=1)])
    return np.concatenate(verdicts)


@cache
def _libraries(kind: str) -> ThreadpoolController:
    """Looked for once: the search is slow, and takes the loader's lock, which other threads' imports wait for."""
    CLASSIFIERS[kind]  # only libraries that are loaded can be limited
    return ThreadpoolController()
