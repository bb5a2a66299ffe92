"""Boosted trees for the `blink` recipe, held to the direction that each of its features can speak in."""

from typing import Annotated

from msgspec import Meta
from sklearn.ensemble import HistGradientBoostingClassifier

from blinkpilot.errors import BlinkpilotError
from blinkpilot.gestures.run_features import DIRECTIONS
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.estimator import Estimator


class Options(Section, frozen=True):
    trees: Annotated[int, Meta(ge=1, le=5000)] = 200
    depth: Annotated[int, Meta(ge=1, le=16)] = 4


def fit(rows: Rows, y: Indices, task: Task) -> Estimator:
    if task.recipe.trigger != "peaks":
        raise BlinkpilotError("the 'monotone' classifier only suits the 'blink' recipe. Choose 'lightgbm' or 'forest'.")
    options = task.options(Options)
    model = HistGradientBoostingClassifier(
        max_iter=options.trees,
        max_depth=options.depth,
        l2_regularization=3.0,
        max_features=0.3,
        monotonic_cst=list(DIRECTIONS.values()),
        early_stopping=False,
        random_state=task.seed,
    )
    return Estimator(model.fit(rows, y))
