"""K nearest neighbours. The bundle holds every training row."""

from typing import Annotated

import numpy as np
from msgspec import Meta
from sklearn.neighbors import KNeighborsClassifier

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.graph import constants_of
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"neighbours": [1, 3, 5, 9, 15, 25, 51]}
_SHAKE = 1e-5


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    neighbours: Annotated[int, Meta(ge=1)] = 5


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    scaler = Scaler.fitted(rows, task.options(Options).scaling)
    return _neighbours(scaler, scaler(rows), y, task)


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Estimator:
    """Adds the new rows to those that the model holds."""
    constants = constants_of(onnx)
    scaler = Scaler.exported(constants)
    points = np.vstack((scaler(rows), constants["points"].T))
    return _neighbours(scaler, points, np.append(y, constants["votes"].argmax(axis=1)), task)


def _neighbours(scaler: Scaler, points: Floats, y: Indices, task: Task) -> Estimator:
    """The points are shaken a little, since scikit-learn and ONNX choose differently among equally near ones."""
    kept = {"points": points.T.astype(np.float32), "votes": np.eye(len(task.labels), dtype=np.float32)[y]}
    shaken = points + np.random.default_rng(task.seed).normal(0, _SHAKE, points.shape)
    model = KNeighborsClassifier(min(task.options(Options).neighbours, len(points)), algorithm="brute")
    return Estimator(model.fit(shaken, y), scaler, precise=True, kept=kept)
