"""Fitting a window recipe: its steps in order, then its classifier, all on the training part alone.

A step is a module in STEPS with `apply(fitting, options) -> Fitting`. It returns a copy with the recipe
changed (what it learnt goes in a feature's options), with other examples, or with findings for the report.
One that leaves the features alone says `KEEPS_FEATURES = True`; one that should also run before fine-tuning
says `WHEN_ADAPTING = True`.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.classifiers import CLASSIFIERS, Classifier, Indices, Rows, Task, fit_classifier
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.labelling import Progress, silent
from blinkpilot_trainer.data.splits import Split
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.steps import STEPS


@dataclass(frozen=True)
class Fitting:
    recipe: Recipe  # as fitted so far; a step that moves a band's edges designs the filters again
    data: Dataset  # the training part
    seed: int
    findings: dict[str, Any] = field(default_factory=dict)
    extra: Dataset | None = None  # made-up examples, which only the classifier sees

    def examples(self) -> tuple[Rows, Indices]:
        """What the classifier is fitted to: rows, and indices into `data.labels`."""
        parts, labels = [self.data, *([self.extra] if self.extra else [])], self.data.labels
        return np.vstack([part.rows(self.recipe) for part in parts]), np.hstack([part.y(labels) for part in parts])


@dataclass(frozen=True)
class Model:
    recipe: Recipe  # as fitted
    labels: tuple[str, ...]
    classifier: Classifier
    findings: dict[str, Any] = field(default_factory=dict)

    def verdicts(self, data: Dataset) -> Texts:
        return np.array(self.labels)[self.classifier.probabilities(data.rows(self.recipe)).argmax(axis=1)]


def rule_labels(recipe: Recipe) -> tuple[str, ...]:
    """The labels of a classifier that needs no training; none for any other."""
    return tuple(getattr(CLASSIFIERS[recipe.classifier.kind], "LABELS", ()))


def run_steps(recipe: Recipe, data: Dataset, seed: int, adapting: bool = False) -> Fitting:
    fitting = Fitting(recipe, data, seed)
    for part in training_of(recipe).steps:
        step = STEPS[part.kind]
        if not adapting or getattr(step, "WHEN_ADAPTING", False):
            fitting = step.apply(fitting, part.options)
    return fitting


def fit(recipe: Recipe, data: Dataset, seed: int = 0, start_from: Bundle | None = None) -> Model:
    """With `start_from`, `recipe` is that bundle's, and its model is fine-tuned."""
    fitting = run_steps(recipe, data, seed, adapting=start_from is not None)
    return _adapted(fitting, start_from) if start_from else finish(fitting)


def finish(fitting: Fitting) -> Model:
    """Fits the classifier to what the steps left."""
    recipe = fitting.recipe
    if labels := rule_labels(recipe):
        fitting = replace(fitting, data=fitting.data[:0], extra=None)
    labels = labels or fitting.data.labels
    classifier = fit_classifier(recipe, *fitting.examples(), labels, fitting.seed)
    return Model(recipe, labels, classifier, fitting.findings)


def cross_validate(
    recipe: Recipe,
    data: Dataset,
    split: Split,
    seed: int = 0,
    start_from: Bundle | None = None,
    progress: Progress = silent,
) -> tuple[Texts, list[Model]]:
    """Each example's verdict from the fold that tested it ("" if none did), and each fold's model."""
    verdicts, models = np.full(len(data), "", object), list[Model]()
    for train, test in split.folds:
        progress("testing", len(models), len(split.folds))
        models.append(fit(recipe, data[train], seed, start_from))
        verdicts[test] = models[-1].verdicts(data[test])
    progress("testing", len(models), len(split.folds))
    return verdicts.astype(str), models


def exported(model: Model, data: Dataset) -> Bundle:
    return make_bundle(model.recipe, model.classifier, model.labels, data.rows(model.recipe))


def adapter_of(recipe: Recipe) -> Any:
    """The function that fine-tunes the recipe's classifier."""
    kind = recipe.classifier.kind
    if not (adapt := getattr(CLASSIFIERS[kind], "adapt", None)):
        raise BlinkpilotError(f"a '{kind}' classifier cannot be fine-tuned. Leave out --from, and train it afresh.")
    return adapt


def _adapted(fitting: Fitting, bundle: Bundle) -> Model:
    recipe, data = fitting.recipe, fitting.data
    task = Task(recipe, bundle.labels, fitting.seed)
    classifier = adapter_of(recipe)(data.rows(recipe), data.y(bundle.labels), task, bundle.onnx)
    return Model(recipe, bundle.labels, classifier, fitting.findings)
