"""Bringing features to one scale, in NumPy and in the exported graph alike."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Rows
from blinkpilot_trainer.classifiers.graph import Graph

Scaling = Literal["zscore", "minmax", "log"]
_CONSTANT = 1e-6  # a feature that varies by less than this share of its size holds only rounding noise


@dataclass(frozen=True)
class Scaler:
    centre: Floats
    gain: Floats
    knee: Floats | None = None  # where given, features are first compressed to sign(x) log(1 + |x| / knee)

    @classmethod
    def fitted(cls, rows: Rows, scaling: Scaling) -> "Scaler":
        """With `log`, larger blinks shift features rather than stretch them, and a ratio becomes a difference."""
        knee = _knee(rows) if scaling == "log" else None
        values = _compressed(rows, knee)
        centre = values.min(axis=0) if scaling == "minmax" else values.mean(axis=0)
        spread = np.ptp(values, axis=0) if scaling == "minmax" else values.std(axis=0)
        varies = spread > _CONSTANT * np.abs(values).max(axis=0)
        return cls(centre, varies / np.where(varies, spread, 1.0), knee)

    @classmethod
    def exported(cls, constants: dict[str, Floats]) -> "Scaler":
        return cls(constants["centre"], constants["gain"], constants.get("knee"))

    def __call__(self, rows: Rows) -> Floats:
        return (_compressed(rows, self.knee) - self.centre) * self.gain

    def graph(self) -> tuple[Graph, str]:
        """A new graph, and its scaled input."""
        graph = Graph(len(self.centre))
        rows = graph.input
        if self.knee is not None:
            size = graph.op("Div", graph.op("Abs", rows), graph.constant(self.knee, "knee"))
            rows = graph.op("Mul", graph.op("Sign", rows), graph.op("Log", graph.op("Add", size, 1.0)))
        centred = graph.op("Sub", rows, graph.constant(self.centre, "centre"))
        return graph, graph.op("Mul", centred, graph.constant(self.gain, "gain"))


def _knee(rows: Rows) -> Floats:
    """Far below a feature that is a size, so that it gets a true logarithm. One that crosses 0 stays linear there."""
    return np.maximum(np.median(np.abs(rows), axis=0) / np.where((rows >= 0).all(axis=0), 100.0, 1.0), 1e-6)


def _compressed(rows: Rows, knee: Floats | None) -> Floats:
    values = rows.astype(np.float64)
    return values if knee is None else np.sign(values) * np.log1p(np.abs(values) / knee)
