"""Writing a small ONNX graph by hand, for the models that converters lack."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, load_from_string, numpy_helper

from blinkpilot.models.onnx_model import OUTPUT

# Always stated: the onnx package defaults to versions that the runtime refuses.
OPSET, IR_VERSION = 15, 8


class Graph:
    """Methods take and return the names of values. Arithmetic is in float64 unless `dtype` says otherwise."""

    def __init__(self, features: int, dtype: type[np.floating[Any]] = np.float64) -> None:
        self._features, self._dtype = features, dtype
        self._nodes: list[Any] = []
        self._constants: list[Any] = []
        self.input = self.op("Cast", "features", to=helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))

    def constant(self, value: ArrayLike, name: str | None = None) -> str:
        """Whole numbers become int64, as indices and axes must be."""
        array = np.asarray(value)
        name = name or f"constant{len(self._constants)}"
        dtype = np.int64 if array.dtype.kind in "iu" else self._dtype
        self._constants.append(numpy_helper.from_array(array.astype(dtype), name))
        return name

    def op(self, kind: str, *inputs: str | ArrayLike, outputs: int = 1, **attributes: Any) -> str:
        """Adds a node and returns its last output. Inputs that are not names become constants."""
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        results = [f"value{len(self._nodes)}_{index}" for index in range(outputs)]
        self._nodes.append(helper.make_node(kind, names, results, **attributes))
        return results[-1]

    def affine(self, rows: str, weights: str | ArrayLike, bias: str | ArrayLike) -> str:
        return self.op("Add", self.op("MatMul", rows, weights), bias)

    def normalised(self, rows: str) -> str:
        """Each row divided by its sum."""
        return self.op("Div", rows, self.op("ReduceSum", rows, [1]))

    def finish(self, probabilities: str, labels: int) -> bytes:
        nodes = [*self._nodes, helper.make_node("Cast", [probabilities], [OUTPUT], to=TensorProto.FLOAT)]
        rows = helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, self._features])
        result = helper.make_tensor_value_info(OUTPUT, TensorProto.FLOAT, [None, labels])
        graph = helper.make_graph(nodes, "classifier", [rows], [result], self._constants)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
        return model.SerializeToString()


def serialised(model: Any) -> bytes:
    """A converter's model as bytes. Converters list opsets from a set, and equal fits should be equal files."""
    opsets = sorted({(opset.domain, opset.version) for opset in model.opset_import})
    del model.opset_import[:]
    model.opset_import.extend(helper.make_opsetid(*opset) for opset in opsets)
    return model.SerializeToString()


def with_float_output(model: Any) -> Any:
    """A converter's model, with float32 probabilities whatever it computes in."""
    (output,) = (each for each in model.graph.output if each.name == OUTPUT)
    for node in model.graph.node:
        for names in (node.input, node.output):
            names[:] = ["uncast" if name == OUTPUT else name for name in names]
    model.graph.node.append(helper.make_node("Cast", ["uncast"], [OUTPUT], to=TensorProto.FLOAT))
    output.type.tensor_type.elem_type = TensorProto.FLOAT
    return model


def constants_of(onnx: bytes) -> dict[str, Any]:
    """An exported model's arrays by name, for fine-tuning to start from."""
    return {each.name: numpy_helper.to_array(each) for each in load_from_string(onnx).graph.initializer}
