"""A random forest. It has no scaler: rounding a scaled value to float32 can carry it across a threshold."""

from typing import Annotated

from msgspec import Meta
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator

GRID = {"depth": [4, 8, 16, 32], "leaf": [1, 3, 10]}


class Options(Section, frozen=True):
    trees: Annotated[int, Meta(ge=1, le=5000)] = 200
    depth: Annotated[int, Meta(ge=1)] = 16
    leaf: Annotated[int, Meta(ge=1)] = 1  # the fewest examples in a leaf; fewer in a small training set
    balanced: bool = False  # weigh each label equally, however rare
    extra: bool = False  # extremely randomised trees


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    options = task.options(Options)
    model = (ExtraTreesClassifier if options.extra else RandomForestClassifier)(
        options.trees,
        max_depth=options.depth,
        min_samples_leaf=min(options.leaf, max(1, len(y) // (8 * len(task.labels)))),
        class_weight="balanced" if options.balanced else None,
        random_state=task.seed,
    )
    return Estimator(model.fit(rows, y))
