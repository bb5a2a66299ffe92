"""Fits common spatial patterns, for each label against the rest."""

from typing import Any

import numpy as np
from scipy.linalg import eigh

from blinkpilot.features.covariance import covariances
from blinkpilot.features.csp import read_options
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.classifiers import Indices
from blinkpilot_trainer.steps.fitting import Fitting
from blinkpilot_trainer.steps.inner import with_learnt

_SHRINKAGE = 1e-3


class Options(Section, frozen=True):
    pass


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    convert(options, Options, "step 'csp'")
    recipe, data = fitting.recipe, fitting.data
    matrices = np.stack([covariances(window, _SHRINKAGE) for window in data.windows(recipe)], axis=1)
    y = data.y(data.labels)

    def learn(feature: dict[str, Any]) -> dict[str, Any]:
        count = min(read_options(feature, recipe).components, len(recipe.channels))
        return {"filters": [spatial_filters(of_signal, y, count).tolist() for of_signal in matrices]}

    return with_learnt(fitting, "csp", learn)


def spatial_filters(matrices: Floats, y: Indices, count: int) -> Floats:
    """(count, channels): the mixture in which each label is strongest, then each label's second best, and so on."""
    # At unit trace, one window with a loose electrode counts no more than any other.
    matrices = matrices / np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    ranked = []
    for label in np.unique(y):
        own, rest = matrices[y == label].mean(axis=0), matrices[y != label].mean(axis=0)
        ranked.append(eigh(own, own + rest)[1].T[::-1])
    filters = np.stack(ranked, axis=1).reshape(-1, matrices.shape[1])[:count]
    # An eigenvector's length and sign are arbitrary. With its largest weight at 1, a mixture stays near µV.
    return filters / np.take_along_axis(filters, np.abs(filters).argmax(axis=1)[:, None], axis=1)
