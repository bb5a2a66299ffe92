"""Logistic regression for tangent-space features, which can be fine-tuned.

The features are not rescaled: their lengths are Riemannian distances, and a z-score would magnify the noisy ones.
Every label weighs the same, however rare.
"""

from typing import Annotated

import numpy as np
from msgspec import Meta
from scipy.optimize import minimize
from scipy.special import log_softmax

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.graph import constants_of
from blinkpilot_trainer.classifiers.linear import linear

GRID = {"decay": [0.001, 0.004, 0.016, 0.06, 0.25]}


class Options(Section, frozen=True):
    decay: Annotated[float, Meta(gt=0)] = 0.016  # how hard the weights are pulled towards zero
    anchor: Annotated[float, Meta(gt=0)] = 0.1  # when fine-tuning, how hard towards what they were


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    labels = len(task.labels)
    return _moved(np.zeros((rows.shape[1], labels)), np.zeros(labels), rows, y, task.options(Options).decay)


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Estimator:
    before = constants_of(onnx)
    return _moved(before["weights"], before["bias"], rows, y, task.options(Options).anchor)


def _moved(weights: Floats, bias: Floats, rows: Rows, y: Indices, pull: float) -> Estimator:
    """Minimises the mean cross-entropy plus pull / 2 times the squared change. Labels with no example are left be."""
    present, y, counts = np.unique(y, return_inverse=True, return_counts=True)
    share, targets = 1 / (len(present) * counts[y])[:, None], np.eye(len(present))[y]
    centre, offsets = rows.mean(axis=0, dtype=np.float64), (rows @ weights + bias)[:, present]
    inputs = np.column_stack((rows - centre, np.ones(len(rows))))
    pulls = np.append(np.full(len(centre), pull), 0.0)[:, None]  # the bias is free

    def cost(flat: Floats) -> tuple[float, Floats]:
        change = flat.reshape(len(pulls), -1)
        logs = log_softmax(offsets + inputs @ change, axis=1)
        gradient = inputs.T @ (share * (np.exp(logs) - targets)) + pulls * change
        return (pulls * change**2).sum() / 2 - (share * targets * logs).sum(), gradient.ravel()

    found = minimize(cost, np.zeros(len(pulls) * len(present)), jac=True, method="L-BFGS-B").x
    change = np.zeros((len(pulls), len(bias)))
    change[:, present] = found.reshape(len(pulls), -1)
    return linear(weights + change[:-1], bias + change[-1] - centre @ change[:-1])
