"""Finds each signal's Riemannian mean covariance, which is where the feature 'tangent' touches the manifold."""

from typing import Any

import numpy as np
from pyriemann.geometry.mean import mean_riemann

from blinkpilot.features.covariance import covariances, of_eigenvalues
from blinkpilot.features.tangent import chosen_signals, read_options
from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.steps.fitting import Fitting
from blinkpilot_trainer.steps.inner import with_learnt

_ENOUGH_WINDOWS = 1000  # more do not move the mean


class Options(Section, frozen=True):
    pass


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    convert(options, Options, "step 'tangent'")
    recipe, data = fitting.recipe, fitting.data[:: -(-len(fitting.data) // _ENOUGH_WINDOWS)]

    def learn(feature: dict[str, Any]) -> dict[str, Any]:
        if (settings := read_options(feature, recipe)).reference == "window":
            return {}
        matrices = np.stack([covariances(window, settings.shrinkage) for window in data.windows(recipe)], axis=1)
        chosen = chosen_signals(settings, recipe)
        means = np.array([mean_riemann(of_signal, tol=1e-5) for of_signal in matrices[chosen]])
        return {"whiteners": of_eigenvalues(means, lambda values: values**-0.5).tolist()}

    return with_learnt(fitting, "tangent", learn)
