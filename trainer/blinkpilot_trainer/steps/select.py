"""Ranks the CSP features by their importance to LightGBM, and keeps the number that does best on inner folds."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.classifiers import Indices, Task, fit_classifier, lightgbm, with_classifier
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.steps.fitting import Fitting
from blinkpilot_trainer.steps.inner import inner_folds, with_learnt


class Options(Section, frozen=True):
    tries: Annotated[int, Meta(ge=2, le=1000)] = 6  # numbers of features, evenly spread on a log scale


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    tries, data = convert(options, Options, "step 'select'").tries, fitting.data
    if [part.kind for part in fitting.recipe.features] != ["csp"]:
        raise BlinkpilotError("the step 'select' needs 'csp' to be the recipe's only feature. Remove one or the other.")
    names = Features(fitting.recipe).names
    counts = np.unique(np.geomspace(min(2, len(names)), len(names), tries).round().astype(int))
    if not (folds := inner_folds(data, fitting.seed)):
        return fitting
    right = sum((_right(fitting, data[train], data[test], counts) for train, test in folds), np.zeros(len(counts)))
    kept = [names[column] for column in _ranking(fitting, data)[: counts[right.argmax()]]]
    fitting = with_learnt(fitting, "csp", lambda _: {"keep": kept})
    return replace(fitting, findings=fitting.findings | {"features kept, most important first": kept})


def _ranking(fitting: Fitting, data: Dataset) -> Indices:
    task = Task(with_classifier(fitting.recipe, "lightgbm"), data.labels, fitting.seed)
    booster = lightgbm.fit(data.rows(fitting.recipe), data.y(data.labels), task)
    return np.argsort(-booster.model.feature_importances_, kind="stable")


def _right(fitting: Fitting, train: Dataset, test: Dataset, counts: Indices) -> Indices:
    """For each count, how many tested examples the recipe's classifier gets right with only that many features."""
    recipe, labels, ranking = fitting.recipe, train.labels, _ranking(fitting, train)
    rows, y, tested, right = train.rows(recipe), train.y(labels), test.rows(recipe), []
    for columns in (ranking[:count] for count in counts):
        classifier = fit_classifier(recipe, rows[:, columns], y, labels, fitting.seed)
        verdicts = np.array(labels)[classifier.probabilities(tested[:, columns]).argmax(axis=1)]
        right.append(np.count_nonzero(verdicts == test.label))
    return np.array(right)
