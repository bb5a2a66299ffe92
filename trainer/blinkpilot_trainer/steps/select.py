"""Ranks the CSP features by their importance to LightGBM, and keeps the number that does best on inner folds."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.classifiers import Indices, Task, fit_classifier, lightgbm, with_classifier
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.steps.fitting import Fitting
from blinkpilot_trainer.steps.inner import inner_folds, with_learnt

KEPT = "features kept, most important first"


class Options(Section, frozen=True):
    tries: Annotated[int, Meta(ge=2, le=1000)] = 6  # numbers of features, evenly spread on a log scale


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    tries, data = convert(options, Options, "step 'select'").tries, fitting.data
    if [part.kind for part in fitting.recipe.features] != ["csp"]:
        raise BlinkpilotError("the step 'select' needs 'csp' to be the recipe's only feature. Remove one or the other.")
    names = Features(fitting.recipe).names
    counts = counts_to_try(len(names), tries)
    if not (folds := inner_folds(data, fitting.seed)):
        return fitting
    parts = ((replace(fitting, data=data[train]), data[test]) for train, test in folds)
    right = np.sum([right_by_count(part, importances(part), test, counts) for part, test in parts], axis=0)
    kept = [names[column] for column in np.argsort(-importances(fitting), kind="stable")[: counts[right.argmax()]]]
    fitting = with_learnt(fitting, "csp", lambda _: {"keep": kept})
    return replace(fitting, findings=fitting.findings | {KEPT: kept})


def counts_to_try(features: int, tries: int) -> Indices:
    return np.unique(np.geomspace(min(2, features), features, tries).round().astype(int))


def importances(fitting: Fitting) -> Floats:
    """Each feature's share of LightGBM's gain."""
    data, recipe = fitting.data, fitting.recipe
    task = Task(with_classifier(recipe, "lightgbm"), data.labels, fitting.seed)
    gains = lightgbm.fit(data.rows(recipe), data.y(data.labels), task).model.feature_importances_
    return gains / (gains.sum() or 1.0)


def right_by_count(fitting: Fitting, shares: Floats, test: Dataset, counts: Indices) -> Indices:
    """For each count, how many tested examples the recipe's classifier gets right with only that many features."""
    recipe, train, ranking = fitting.recipe, fitting.data, np.argsort(-shares, kind="stable")
    rows, y, tested, right = train.rows(recipe), train.y(train.labels), test.rows(recipe), []
    for columns in (ranking[:count] for count in counts):
        classifier = fit_classifier(recipe, rows[:, columns], y, train.labels, fitting.seed)
        verdicts = np.array(train.labels)[classifier.probabilities(tested[:, columns]).argmax(axis=1)]
        right.append(np.count_nonzero(verdicts == test.label))
    return np.array(right)
