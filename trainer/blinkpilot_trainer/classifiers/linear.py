"""Linear classifiers, all exported as logistic regression.

LDA gives the same probabilities from the same weights, but skl2onnx doubles its score when there are two labels.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.graph import constants_of
from blinkpilot_trainer.classifiers.scaling import Scaler

_PULL = 10.0


def linear(weights: Floats, bias: Floats, scaler: Scaler | None = None) -> Estimator:
    """`weights` is (features, labels). For two labels it may be one column: the log odds of the second."""
    if len(bias) == 1:
        weights, bias = np.hstack((np.zeros_like(weights), weights)), np.append(0.0, bias)
    model = LogisticRegression()
    model.classes_, model.n_features_in_ = np.arange(len(bias)), len(weights)
    model.coef_, model.intercept_ = (np.diff(weights).T, np.diff(bias)) if len(bias) == 2 else (weights.T, bias)
    return Estimator(model, scaler, kept={"weights": weights, "bias": bias})


def adapt_linear(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Estimator:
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
    return linear(fitted[:-1], fitted[-1], scaler)
