"""Exporting a fitted scikit-learn classifier, with its scaling, as one pipeline through skl2onnx."""

import warnings
from typing import Any

import numpy as np
from onnx import numpy_helper
from skl2onnx import convert_sklearn, update_registered_converter
from skl2onnx.algebra import onnx_ops
from skl2onnx.common.data_types import FloatTensorType
from skl2onnx.sklapi import CastTransformer
from sklearn.base import BaseEstimator
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers.graph import OPSET, serialised, with_float_output
from blinkpilot_trainer.classifiers.scaling import Scaler


def export(model: Any, scaler: Scaler | None = None, precise: bool = False, **kept: Floats) -> bytes:
    """`precise` computes in float64. `kept` are stored by name, as the scaler's arrays are, for fine-tuning to read."""
    steps = _scaling(scaler, precise) if scaler else []
    # Without onnxruntime's own distance operator, neighbours are found by a loop over the points.
    options = {"zipmap": False} | ({"optim": "cdist"} if isinstance(model, KNeighborsClassifier) else {})
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # it reads attributes that are to go
        converted = convert_sklearn(
            make_pipeline(*steps, model) if steps else model,
            "classifier",  # the default name is random
            [("features", FloatTensorType([None, model.n_features_in_]))],
            options={id(model): options},
            target_opset={"": OPSET, "ai.onnx.ml": 1, "com.microsoft": 1},
        )
    arrays = (vars(scaler) if scaler else {}) | kept
    converted.graph.initializer.extend(numpy_helper.from_array(a, name) for name, a in arrays.items() if a is not None)
    return serialised(with_float_output(converted))


def _scaling(scaler: Scaler, precise: bool) -> list[Any]:
    standard = StandardScaler()
    standard.mean_, standard.n_features_in_ = scaler.centre, len(scaler.centre)
    standard.scale_ = np.divide(1, scaler.gain, out=np.full(len(scaler.gain), np.inf), where=scaler.gain != 0)
    steps = [CastTransformer(dtype=np.float64), *([] if scaler.knee is None else [_Compress(scaler.knee)]), standard]
    return steps if precise else [*steps, CastTransformer(dtype=np.float32)]


class _Compress(BaseEstimator):
    """The logarithm of `log` scaling, which scikit-learn lacks."""

    def __init__(self, knee: Floats) -> None:
        self.knee = knee


def _same_shape(operator: Any) -> None:
    operator.outputs[0].type = operator.inputs[0].type


def _convert_compress(scope: Any, operator: Any, container: Any) -> None:
    def op(kind: str, *inputs: Any, **options: Any) -> Any:
        return getattr(onnx_ops, f"Onnx{kind}")(*inputs, op_version=OPSET, **options)

    rows = operator.inputs[0]
    size = op("Log", op("Add", op("Div", op("Abs", rows), operator.raw_operator.knee), np.ones(1)))
    op("Mul", op("Sign", rows), size, output_names=operator.outputs[:1]).add_to(scope, container)


update_registered_converter(_Compress, "Compress", _same_shape, _convert_compress)
