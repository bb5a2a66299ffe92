"""K nearest neighbours. The bundle holds every training row."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta
from scipy.spatial.distance import cdist

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import constants_of
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {"neighbours": [1, 3, 5, 9, 15, 25, 51]}
_BATCH = 256


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    neighbours: Annotated[int, Meta(ge=1)] = 5


@dataclass(frozen=True)
class Neighbours:
    """Of equally near points the earlier wins, as in ONNX. scikit-learn's choice among them is not defined."""

    scaler: Scaler
    points: Floats  # (examples, features), scaled
    votes: Floats  # (examples, labels), one-hot
    count: int

    def probabilities(self, rows: Rows) -> Floats:
        batches = np.array_split(self.scaler(rows), len(rows) // _BATCH + 1)
        distances = (cdist(batch, self.points, "sqeuclidean") for batch in batches)
        nearest = np.concatenate([each.argsort(kind="stable")[:, : self.count].copy() for each in distances])
        return self.votes[nearest].mean(axis=1)

    def to_onnx(self) -> bytes:
        graph, rows = self.scaler.graph()
        # (|row|² - distance²) / 2
        nearness = graph.affine(rows, graph.constant(self.points.T, "points"), -(self.points**2).sum(axis=1) / 2)
        votes = graph.op(
            "Gather", graph.constant(self.votes, "votes"), graph.op("TopK", nearness, [self.count], outputs=2)
        )
        return graph.finish(graph.op("ReduceMean", votes, axes=[1], keepdims=0), self.votes.shape[1])


def fit(rows: Rows, y: Indices, task: Task) -> Neighbours:
    options = task.options(Options)
    scaler = Scaler.fitted(rows, options.scaling)
    return Neighbours(scaler, scaler(rows), np.eye(len(task.labels))[y], min(options.neighbours, len(rows)))


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Neighbours:
    """Adds the new rows to those that the model holds."""
    constants = constants_of(onnx)
    scaler = Scaler.exported(constants)
    points = np.vstack((scaler(rows), constants["points"].T))
    votes = np.vstack((np.eye(len(task.labels))[y], constants["votes"]))
    return Neighbours(scaler, points, votes, min(task.options(Options).neighbours, len(points)))
