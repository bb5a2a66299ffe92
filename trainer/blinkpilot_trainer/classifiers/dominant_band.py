"""The rule that the strongest rhythm names the state. It learns nothing."""

from dataclasses import dataclass

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.features.covariance import POWER_FLOOR_UV2
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import Graph

# Awake, drowsy, light sleep, deep sleep. The paper swaps the last two; these are the standard meanings.
STAGE_OF_BAND = {"beta": "wake", "alpha": "n1", "theta": "n2", "delta": "n3"}
LABELS = tuple(STAGE_OF_BAND.values())


class Options(Section, frozen=True):
    pass


@dataclass(frozen=True)
class DominantBand:
    """Its confidence is the band's share of the squared amplitudes."""

    columns: list[int]  # of each label's band
    features: int

    def probabilities(self, rows: Rows) -> Floats:
        power = np.square(rows[:, self.columns], dtype=np.float64) + POWER_FLOOR_UV2
        return power / power.sum(axis=1, keepdims=True)

    def to_onnx(self) -> bytes:
        graph = Graph(self.features)
        amplitudes = graph.op("Gather", graph.input, self.columns, axis=1)
        power = graph.op("Add", graph.op("Mul", amplitudes, amplitudes), POWER_FLOOR_UV2)
        return graph.finish(graph.normalised(power), len(LABELS))


def fit(rows: Rows, y: Indices, task: Task) -> DominantBand:
    names, wanted = Features(task.recipe).names, [f"Amplitude_{band}" for band in STAGE_OF_BAND]
    if not set(wanted) <= set(names):
        raise BlinkpilotError(
            "the classifier 'dominant-band' needs the feature 'rhythms' and signals named "
            f"{', '.join(STAGE_OF_BAND)}. Use the recipe sleep-rule, or extend it."
        )
    return DominantBand([names.index(name) for name in wanted], len(names))
