"""A support vector machine. Platt's sigmoid of its margins gives the probabilities."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta
from sklearn.calibration import CalibratedClassifierCV
from sklearn.svm import SVC

from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"kernel": ["rbf", "linear"], "c": [0.1, 1.0, 10.0, 100.0]}
_FOLDS = 3


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    kernel: Literal["rbf", "linear"] = "rbf"
    c: Annotated[float, Meta(gt=0)] = 10.0
    gamma: Annotated[float, Meta(gt=0)] | None = None  # None: one over the number of features


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    options = task.options(Options)
    scaler = Scaler.fitted(rows, options.scaling)
    svc = SVC(C=options.c, kernel=options.kernel, gamma=options.gamma or 1 / rows.shape[1])
    # Margins on rows that it was fitted to would make it overconfident, but a rare label leaves no choice.
    folds = _FOLDS if np.bincount(y).min() >= _FOLDS else [(np.arange(len(y)), np.arange(len(y)))]
    return Estimator(CalibratedClassifierCV(svc, cv=folds, ensemble=False).fit(scaler(rows), y), scaler)
