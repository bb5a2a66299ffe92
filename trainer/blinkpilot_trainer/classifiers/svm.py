"""A support vector machine. A logistic regression on its pairwise margins gives the probabilities."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.svm import SVC

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.linear import finish_linear
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"kernel": ["rbf", "linear"], "c": [0.1, 1.0, 10.0, 100.0]}
_FOLDS = 3


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    kernel: Literal["rbf", "linear"] = "rbf"
    c: Annotated[float, Meta(gt=0)] = 10.0
    gamma: Annotated[float, Meta(gt=0)] | None = None  # None: one over the number of features


@dataclass(frozen=True)
class Machine:
    scaler: Scaler
    svc: Any
    calibration: Any

    def probabilities(self, rows: Rows) -> Floats:
        return self.calibration.predict_proba(_margins(self.svc, self.scaler(rows)))

    def to_onnx(self) -> bytes:
        graph, rows = self.scaler.graph()
        vectors, gamma = self.svc.support_vectors_, self.svc.gamma
        if self.svc.kernel == "linear":
            margins = graph.affine(rows, vectors.T @ self._weights(), self.svc.intercept_)
        else:
            partial = graph.affine(rows, 2 * gamma * vectors.T, -gamma * (vectors**2).sum(axis=1))
            lengths = graph.op("Mul", graph.op("ReduceSum", graph.op("Mul", rows, rows), [1]), gamma)
            kernel = graph.op("Exp", graph.op("Sub", partial, lengths))
            margins = graph.affine(kernel, self._weights(), self.svc.intercept_)
        return finish_linear(graph, margins, self.calibration)

    def _weights(self) -> Floats:
        """(support vectors, pairs of labels), unpacked from libsvm's layout, which leaves out a vector's own label."""
        owner = np.repeat(np.arange(len(self.svc.classes_)), self.svc.n_support_)
        dual, pairs = self.svc.dual_coef_, combinations(range(len(self.svc.classes_)), 2)
        return np.stack([dual[b - 1] * (owner == a) + dual[a] * (owner == b) for a, b in pairs], axis=1)


def fit(rows: Rows, y: Indices, task: Task) -> Machine:
    options = task.options(Options)
    scaler = Scaler.fitted(rows, options.scaling)
    scaled, gamma = scaler(rows), options.gamma or 1 / rows.shape[1]
    svc = SVC(C=options.c, kernel=options.kernel, gamma=gamma, decision_function_shape="ovo").fit(scaled, y)
    margins = _margins(svc, scaled)
    if np.bincount(y).min() >= _FOLDS:  # margins on rows that it was fitted to would make it overconfident
        for train, test in StratifiedKFold(_FOLDS).split(scaled, y):
            margins[test] = _margins(clone(svc).fit(scaled[train], y[train]), scaled[test])
    return Machine(scaler, svc, LogisticRegression(max_iter=2000).fit(margins, y))


def _margins(svc: Any, scaled: Floats) -> Floats:
    return svc.decision_function(scaled).reshape(len(scaled), -1)
