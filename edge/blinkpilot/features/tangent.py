"""Riemannian features: each signal's covariance, laid flat in the tangent space at a reference covariance."""

import re
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import covariances, logarithm, of_eigenvalues, stack_of
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats, channel_key
from blinkpilot.tomlfile import Section, convert


class Options(Section, frozen=True):
    # "training": each signal's mean over the training windows. "window": the mean of this window's own signals,
    # which cancels whatever they share, such as the wearer's skull and each electrode's gain.
    reference: Literal["training", "window"] = "training"
    signals: tuple[str, ...] = ()  # none: all the recipe's
    shrinkage: Annotated[float, Meta(ge=1e-6, le=1)] = 0.002
    symmetric_weight: Annotated[float, Meta(ge=0, le=1)] = 1.0  # of what the two hemispheres have in common
    eigenvalues: bool = False  # add how strong each signal is in its best and worst places, wherever those are
    whiteners: list[list[list[float]]] | None = None  # fitted: each signal's reference to the power of -1/2


class Tangent:
    def __init__(self, options: Options, recipe: Recipe) -> None:
        self._options, self._signals = options, chosen_signals(options, recipe)
        self._whiteners = None if options.reference == "window" else np.array(options.whiteners)
        self._rows, self._columns = np.triu_indices(len(recipe.channels))
        self._weights = np.where(self._rows == self._columns, 1.0, np.sqrt(2))  # keeps distances true
        self._mirror = mirror_of(recipe.channels)
        heading = "Contrast" if options.reference == "window" else "Tangent"
        self.names = [
            f"{heading}_{recipe.signals[signal].name}_{recipe.channels[row]}_{recipe.channels[column]}"
            for signal in self._signals
            for row, column in zip(self._rows, self._columns, strict=True)
        ]
        if options.eigenvalues:
            ranks = range(len(recipe.channels), 0, -1)
            self.names += [f"{heading}_{recipe.signals[s].name}_Rank{rank}" for s in self._signals for rank in ranks]

    def __call__(self, window: Floats) -> Floats:
        matrices = covariances(window[self._signals], self._options.shrinkage)
        whiteners = self._whiteners
        if whiteners is None:
            whiteners = of_eigenvalues(logarithm(matrices).mean(axis=0), lambda values: np.exp(-values / 2))
        flat = logarithm(whiteners @ matrices @ whiteners)
        eigenvalues = np.linalg.eigvalsh(flat).ravel() if self._options.eigenvalues else ()
        if self._options.symmetric_weight < 1:
            symmetric = (flat + flat[:, self._mirror][:, :, self._mirror]) / 2
            flat = flat - (1 - self._options.symmetric_weight) * symmetric
        return np.append(flat[:, self._rows, self._columns] * self._weights, eigenvalues)


def mirror_of(channels: tuple[str, ...]) -> NDArray[np.intp]:
    """The index of each channel's twin across the midline (C3 and C4), or its own if it has none."""
    keys = [channel_key(name) for name in channels]
    twins = []
    for index, key in enumerate(keys):
        site = re.fullmatch(r"([a-z]+)([0-9]{1,2})", key)
        twin = f"{site[1]}{int(site[2]) + (1 if int(site[2]) % 2 else -1)}" if site else key
        twins.append(keys.index(twin) if twin in keys else index)
    return np.array(twins)


def chosen_signals(options: Options, recipe: Recipe) -> list[int]:
    """Their places in a window."""
    names = [signal.name for signal in recipe.signals]
    if unknown := [name for name in options.signals if name not in names]:
        raise BlinkpilotError(f"recipe '{recipe.name}' has no signal '{unknown[0]}'. Choose from {', '.join(names)}.")
    return [index for index, name in enumerate(names) if name in (options.signals or names)]


def read_options(options: dict[str, Any], recipe: Recipe) -> Options:
    return convert(options, Options, f"recipe '{recipe.name}', feature 'tangent'")


def build(options: dict[str, Any], recipe: Recipe) -> Tangent:
    settings, size = read_options(options, recipe), len(recipe.channels)
    where, signals = f"recipe '{recipe.name}', feature 'tangent'", len(chosen_signals(settings, recipe))
    if settings.reference == "window" and signals < 2:
        raise BlinkpilotError(f"{where}: the reference 'window' compares signals. Give two or more.")
    if settings.reference == "training" and stack_of(settings.whiteners).shape != (signals, size, size):
        raise BlinkpilotError(f"{where}: it is not fitted to these channels. Put the step 'tangent' under [training].")
    return Tangent(settings, recipe)
