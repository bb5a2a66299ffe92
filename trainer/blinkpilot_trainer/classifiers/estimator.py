"""A fitted scikit-learn classifier, with the scaling that comes before it."""

from dataclasses import dataclass, field
from typing import Any

from blinkpilot.errors import load_module
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Rows
from blinkpilot_trainer.classifiers.scaling import Scaler


@dataclass(frozen=True)
class Estimator:
    model: Any
    scaler: Scaler | None = None
    precise: bool = False  # the export computes in float64
    kept: dict[str, Any] = field(default_factory=dict)  # arrays that fine-tuning reads back from the export

    def probabilities(self, rows: Rows) -> Floats:
        return self.model.predict_proba(self.scaler(rows) if self.scaler else rows)

    def to_onnx(self) -> bytes:
        pipeline = load_module("blinkpilot_trainer.classifiers.pipeline")  # slow to import; a sweep's workers never do
        return pipeline.export(self.model, self.scaler, self.precise, **self.kept)
