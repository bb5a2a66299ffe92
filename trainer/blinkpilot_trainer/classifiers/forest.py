"""A random forest. It has no scaler: rounding a scaled value to float32 can carry it across a threshold."""

from dataclasses import dataclass
from typing import Annotated, Any

from msgspec import Meta
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

from blinkpilot.errors import load_module
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import OPSET, serialised

GRID = {"depth": [4, 8, 16, 32], "leaf": [1, 3, 10]}


class Options(Section, frozen=True):
    trees: Annotated[int, Meta(ge=1, le=5000)] = 200
    depth: Annotated[int, Meta(ge=1)] = 16
    leaf: Annotated[int, Meta(ge=1)] = 1  # the fewest examples in a leaf
    balanced: bool = False  # weigh each label equally, however rare
    extra: bool = False  # extremely randomised trees


@dataclass(frozen=True)
class Forest:
    model: Any  # any of scikit-learn's fitted tree ensembles

    def probabilities(self, rows: Rows) -> Floats:
        return self.model.predict_proba(rows)

    def to_onnx(self) -> bytes:
        skl2onnx = load_module("skl2onnx")  # slow to import, and a sweep's workers never export
        rows = skl2onnx.common.data_types.FloatTensorType([None, self.model.n_features_in_])
        model = skl2onnx.convert_sklearn(
            self.model,
            "classifier",  # the default name is random
            [("features", rows)],
            options={"zipmap": False},
            target_opset={"": OPSET, "ai.onnx.ml": 1},
        )
        return serialised(model)


def fit(rows: Rows, y: Indices, task: Task) -> Forest:
    options = task.options(Options)
    model = (ExtraTreesClassifier if options.extra else RandomForestClassifier)(
        options.trees,
        max_depth=options.depth,
        min_samples_leaf=options.leaf,
        class_weight="balanced" if options.balanced else None,
        random_state=task.seed,
    )
    return Forest(model.fit(rows, y))
