"""An ONNX classifier, run on one thread."""

import numpy as np
import onnxruntime
from numpy.typing import NDArray

OUTPUT = "probabilities"


class OnnxModel:
    """Takes float32 (rows, features); its output named "probabilities" is (rows, labels)."""

    def __init__(self, model: bytes) -> None:
        options = onnxruntime.SessionOptions()
        # By default a thread for each core spins between predictions, which costs half a core.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        options.add_session_config_entry("session.inter_op.allow_spinning", "0")
        options.log_severity_level = 4  # failures arrive as exceptions
        self._session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
        self._input = self._session.get_inputs()[0].name
        self._run_options = onnxruntime.RunOptions()
        self._run_options.only_execute_path_to_fetches = True  # exporters add a label output, which nothing reads

    def probabilities(self, rows: NDArray[np.float32]) -> NDArray[np.float32]:
        # Given NaN, a forest returns ordinary-looking probabilities and no error.
        if not _is_finite(rows):
            raise FloatingPointError("the model was given features that are not finite")
        result = self._session.run([OUTPUT], {self._input: rows}, self._run_options)[0]
        if not _is_finite(result):
            raise FloatingPointError("the model returned probabilities that are not finite")
        return result


def _is_finite(values: NDArray[np.float32]) -> bool:
    return 0 not in np.isfinite(values).tobytes()  # on one row, several times quicker than `.all()`
