"""A fitted linear model of scikit-learn's, and its export.

skl2onnx is not used here: for two-class LDA it computes the sigmoid of twice the score, which is overconfident.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import Graph, constants_of
from blinkpilot_trainer.classifiers.scaling import Scaler

_PULL = 10.0


@dataclass(frozen=True)
class Linear:
    scaler: Scaler
    model: Any  # has coef_, intercept_ and predict_proba

    def probabilities(self, rows: Rows) -> Floats:
        return self.model.predict_proba(self.scaler(rows))

    def to_onnx(self) -> bytes:
        graph, rows = self.scaler.graph()
        return finish_linear(graph, rows, self.model)


@dataclass(frozen=True)
class _Softmax:
    """Weights laid out as scikit-learn does."""

    coef_: Floats  # (labels, features)
    intercept_: Floats

    def predict_proba(self, scaled: Floats) -> Floats:
        return softmax(scaled @ self.coef_.T + self.intercept_, axis=1)


def finish_linear(graph: Graph, rows: str, model: Any) -> bytes:
    weights, bias = model.coef_.T, model.intercept_
    if len(bias) == 1:  # two classes have one score, the log odds of the second
        weights, bias = np.hstack((np.zeros_like(weights), weights)), np.append(0.0, bias)
    scores = graph.affine(rows, graph.constant(weights, "weights"), graph.constant(bias, "bias"))
    return graph.finish(graph.op("Softmax", scores), len(bias))


def adapt_linear(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Linear:
    """Logistic regression that is pulled towards the exported weights, where it is usually pulled towards 0."""
    constants = constants_of(onnx)
    scaler = Scaler.exported(constants)
    start = np.vstack((constants["weights"], constants["bias"]))
    inputs, targets = np.hstack((scaler(rows), np.ones((len(rows), 1)))), np.eye(len(task.labels))[y]
    # Scores have the same freedom to move however many features there are. The bias is freer: a new day shifts it.
    pull = np.append(np.full(rows.shape[1], _PULL * rows.shape[1]), _PULL)[:, None]

    def cost(flat: Floats) -> tuple[float, Floats]:
        change = flat.reshape(start.shape)
        logs = log_softmax(inputs @ (start + change), axis=1)
        slope = inputs.T @ (np.exp(logs) - targets) + pull * change
        return (pull * change**2).sum() / 2 - np.vdot(logs, targets), slope.ravel()

    fitted = start + minimize(cost, np.zeros(start.size), jac=True, method="L-BFGS-B").x.reshape(start.shape)
    return Linear(scaler, _Softmax(fitted[:-1].T, fitted[-1]))
