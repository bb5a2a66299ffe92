"""Covariance between channels, and functions of the symmetric matrices that it gives."""

from collections.abc import Callable

import numpy as np

from blinkpilot.stream import Floats

POWER_FLOOR_UV2 = 1e-6  # far under any amplifier's noise; keeps logarithms finite on a flat signal


def covariances(window: Floats, shrinkage: float) -> Floats:
    """(..., channels, samples) of band-passed signal in, (..., channels, channels) out.

    `shrinkage` of the mean power is added to every channel, so that a dead or bridged one leaves it invertible.
    """
    channels, samples = window.shape[-2:]
    matrices = window @ window.swapaxes(-1, -2) / samples
    loading = shrinkage * np.trace(matrices, axis1=-2, axis2=-1) / channels + POWER_FLOOR_UV2
    return matrices + loading[..., None, None] * np.eye(channels)


def of_eigenvalues(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """A matrix function, such as the logarithm, of each symmetric matrix in a stack."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def logarithm(matrices: Floats) -> Floats:
    # Rounding can take an eigenvalue to zero or below when one band is railed and another flat.
    return of_eigenvalues(matrices, lambda values: np.log(np.maximum(values, 1e-30)))


def stack_of(nested: list[list[list[float]]] | None) -> Floats:
    """Fitted matrices, as a recipe stores them. Empty if there are none, or if their rows differ in length."""
    try:
        return np.array(nested or (), np.float64)
    except ValueError:
        return np.empty(0)
