"""Logistic regression."""

from typing import Annotated

from msgspec import Meta
from sklearn.linear_model import LogisticRegression

from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.linear import adapt_linear, linear
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"c": [0.01, 0.1, 1.0, 10.0, 100.0]}
adapt = adapt_linear


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    c: Annotated[float, Meta(gt=0)] = 1.0  # lower holds the weights smaller
    balanced: bool = False  # weigh each label equally, however rare


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    options = task.options(Options)
    scaler = Scaler.fitted(rows, options.scaling)
    model = LogisticRegression(C=options.c, max_iter=2000, class_weight="balanced" if options.balanced else None)
    model.fit(scaler(rows), y)
    return linear(model.coef_.T, model.intercept_, scaler)
