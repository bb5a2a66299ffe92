"""Linear discriminant analysis, with shrinkage."""

import warnings
from typing import Annotated, Literal

from msgspec import Meta
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.linear import adapt_linear, linear
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"shrinkage": ["auto", 0.01, 0.1, 0.3, 0.6, 0.9]}
adapt = adapt_linear


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    shrinkage: Literal["auto"] | Annotated[float, Meta(ge=0, le=1)] = "auto"  # auto is Ledoit and Wolf's


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    options = task.options(Options)
    scaler = Scaler.fitted(rows, options.scaling)
    model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=options.shrinkage)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Only one sample available")  # a rare label in a small fold
        model.fit(scaler(rows), y)
    return linear(model.coef_.T, model.intercept_, scaler)
