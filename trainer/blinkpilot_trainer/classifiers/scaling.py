"""Bringing features to one scale, in NumPy and in the exported graph alike."""

from typing import Literal

import numpy as np

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Rows
from blinkpilot_trainer.classifiers.graph import Graph

Scaling = Literal["zscore", "minmax", "log"]
_CONSTANT = 1e-6  # a feature that varies by less than this share of its size holds only rounding noise


class Scaler:
    """`log` is a z-score of sign(x) log(1 + |x| / knee), the knee being a quarter of the feature's usual size.

    A wearer with larger blinks then shifts features rather than stretches them, and a ratio becomes a difference.
    """

    def __init__(self, rows: Rows, scaling: Scaling) -> None:
        self.features = rows.shape[1]
        self._knee = np.maximum(np.median(np.abs(rows), axis=0) / 4, 1e-6).astype(float) if scaling == "log" else None
        values = self._compressed(rows)
        self._centre = values.min(axis=0) if scaling == "minmax" else values.mean(axis=0)
        spread = np.ptp(values, axis=0) if scaling == "minmax" else values.std(axis=0)
        varies = spread > _CONSTANT * np.abs(values).max(axis=0)
        self._gain = varies / np.where(varies, spread, 1.0)

    def __call__(self, rows: Rows) -> Floats:
        return (self._compressed(rows) - self._centre) * self._gain

    def graph(self) -> tuple[Graph, str]:
        """A new graph, and its scaled input."""
        graph = Graph(self.features)
        rows = graph.input
        if self._knee is not None:
            size = graph.op("Log", graph.op("Add", graph.op("Div", graph.op("Abs", rows), self._knee), 1.0))
            rows = graph.op("Mul", graph.op("Sign", rows), size)
        return graph, graph.op("Mul", graph.op("Sub", rows, self._centre), self._gain)

    def _compressed(self, rows: Rows) -> Floats:
        values = rows.astype(np.float64)
        return values if self._knee is None else np.sign(values) * np.log1p(np.abs(values) / self._knee)
