"""Features of a filtered window. A kind of feature is one module with a `build(options, recipe)`, listed in KINDS."""

import importlib
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats

Row = NDArray[np.float32]

KINDS = {
    "statistics": "blinkpilot.features.statistics",
    "csp": "blinkpilot.features.csp",
    "tangent": "blinkpilot.features.tangent",
    "spectrum": "blinkpilot.features.spectrum",
    "rhythms": "blinkpilot.features.rhythms",
    "sleep": "blinkpilot.features.sleep",
    "sleep-shape": "blinkpilot.features.sleep_shape",
    "waves": "blinkpilot.features.waves",
}


class Extractor(Protocol):
    @property
    def names(self) -> Sequence[str]: ...

    def __call__(self, window: Floats) -> Floats:
        """(signals, channels, samples) in, one value for each name out. It keeps no state."""


class Features:
    """All of a recipe's features, side by side, as the float32 row that its model takes."""

    def __init__(self, recipe: Recipe) -> None:
        self._extractors: list[Extractor] = []
        for part in recipe.features:
            if part.kind not in KINDS:
                raise BlinkpilotError(
                    f"recipe '{recipe.name}' asks for the feature kind '{part.kind}'. "
                    f"Choose from {', '.join(KINDS)}, or upgrade Blinkpilot if a newer release made it."
                )
            self._extractors.append(importlib.import_module(KINDS[part.kind]).build(part.options, recipe))
        self.names = [name for extractor in self._extractors for name in extractor.names]

    def __call__(self, window: Floats) -> Row:
        return np.concatenate([extract(window) for extract in self._extractors], dtype=np.float32)
