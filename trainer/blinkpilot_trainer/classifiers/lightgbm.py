"""LightGBM's boosted trees."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from lightgbm import LGBMClassifier
from msgspec import Meta

from blinkpilot.errors import load_module
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import OPSET, serialised

GRID = {"learning_rate": [0.02, 0.05, 0.1, 0.3], "leaves": [4, 15, 31]}


class Options(Section, frozen=True):
    trees: Annotated[int, Meta(ge=1, le=5000)] = 100
    learning_rate: Annotated[float, Meta(gt=0, le=10)] = 0.1
    leaves: Annotated[int, Meta(ge=2, le=4096)] = 31
    leaf: Annotated[int, Meta(ge=1)] = 20  # the fewest examples in a leaf; fewer in a small training set
    feature_share: Annotated[float, Meta(gt=0, le=1)] = 1.0  # offered to each tree
    balanced: bool = False  # weigh each label equally, however rare


@dataclass(frozen=True)
class Booster:
    model: Any  # LGBMClassifier

    def probabilities(self, rows: Rows) -> Floats:
        result = self.model.booster_.predict(rows, num_threads=1)
        return result if result.ndim == 2 else np.stack((1 - result, result), axis=1)

    def to_onnx(self) -> bytes:
        tools = load_module("onnxmltools")  # slow to import, and a sweep's workers never export
        rows = tools.convert.common.data_types.FloatTensorType([None, self.model.n_features_in_])
        model = tools.convert_lightgbm(self.model, "classifier", [("features", rows)], zipmap=False, target_opset=OPSET)
        self._round_thresholds_down(model)
        return serialised(model)

    def _round_thresholds_down(self, model: Any) -> None:
        """A float64 threshold that float32 rounds up would send a value equal to the result down the wrong branch."""
        stack, rounded = [tree["tree_structure"] for tree in self.model.booster_.dump_model()["tree_info"]], {}
        while stack:
            if "threshold" in (node := stack.pop()):
                stack += node["left_child"], node["right_child"]
                if float(near := np.float32(node["threshold"])) > node["threshold"]:
                    rounded[node["split_feature"], float(near)] = float(np.nextafter(near, np.float32(-np.inf)))
        (trees,) = (node for node in model.graph.node if node.op_type == "TreeEnsembleClassifier")
        fields = {attribute.name: attribute for attribute in trees.attribute}
        pairs = list(zip(fields["nodes_featureids"].ints, fields["nodes_values"].floats, strict=True))
        fields["nodes_values"].floats[:] = [rounded.get(pair, pair[1]) for pair in pairs]


def fit(rows: Rows, y: Indices, task: Task) -> Booster:
    options = task.options(Options)
    model = LGBMClassifier(
        n_estimators=options.trees,
        learning_rate=options.learning_rate,
        num_leaves=options.leaves,
        min_child_samples=min(options.leaf, max(2, len(y) // (2 * len(task.labels)))),
        colsample_bytree=options.feature_share,
        class_weight="balanced" if options.balanced else None,
        importance_type="gain",
        random_state=task.seed,
        deterministic=True,
        force_col_wise=True,
        n_jobs=1,
        verbose=-1,
    )
    return Booster(model.fit(rows, y))
