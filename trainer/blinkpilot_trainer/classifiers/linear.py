"""A fitted linear model of scikit-learn's, and its export.

skl2onnx is not used here: for two-class LDA it computes the sigmoid of twice the score, which is overconfident.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Rows
from blinkpilot_trainer.classifiers.graph import Graph
from blinkpilot_trainer.classifiers.scaling import Scaler


@dataclass(frozen=True)
class Linear:
    scaler: Scaler
    model: Any  # has coef_, intercept_ and predict_proba

    def probabilities(self, rows: Rows) -> Floats:
        return self.model.predict_proba(self.scaler(rows))

    def to_onnx(self) -> bytes:
        graph, rows = self.scaler.graph()
        return finish_linear(graph, rows, self.model)


def finish_linear(graph: Graph, rows: str, model: Any) -> bytes:
    weights, bias = model.coef_.T, model.intercept_
    if len(bias) == 1:  # two classes have one score, the log odds of the second
        weights, bias = np.hstack((np.zeros_like(weights), weights)), np.append(0.0, bias)
    return graph.finish(graph.op("Softmax", graph.affine(rows, weights, bias)), len(bias))
