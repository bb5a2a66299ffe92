"""Common spatial patterns: mixtures of channels whose power tells labels apart, and measures of each mixture."""

from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import POWER_FLOOR_UV2, stack_of
from blinkpilot.features.measures import STATISTICS, measure
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section, convert

ELEVEN = (
    *("maximum", "minimum", "mean", "median", "sd", "kurtosis", "skewness"),
    *("iqr", "mobility", "petrosian", "spectral_mean"),
)
_MIN_SAMPLES = 8


class Options(Section, frozen=True):
    components: Annotated[int, Meta(ge=1, le=64)] = 4  # for each signal; never more than there are channels
    measures: Literal["log_variance", "eleven"] = "log_variance"
    filters: list[list[list[float]]] | None = None  # fitted: (signals, components, channels)
    keep: tuple[str, ...] = ()  # fitted: the features that selection left; none is all


class Patterns:
    def __init__(self, options: Options, recipe: Recipe) -> None:
        self._filters, self._bin_hz = np.array(options.filters), recipe.rate_hz / recipe.window
        self._statistics = ELEVEN if options.measures == "eleven" else ()
        names = [
            f"{heading}_{signal.name}_CSP{number + 1}"
            for heading in [STATISTICS[name][0] for name in self._statistics] or ["LogVariance"]
            for signal in recipe.signals
            for number in range(self._filters.shape[1])
        ]
        self._kept = [index for index, name in enumerate(names) if not options.keep or name in options.keep]
        self.names = [names[index] for index in self._kept]

    def __call__(self, window: Floats) -> Floats:
        mixtures = (self._filters @ window).reshape(-1, window.shape[-1])
        if self._statistics:
            return measure(mixtures, self._statistics, self._bin_hz).ravel()[self._kept]
        return np.log(mixtures.var(axis=1) + POWER_FLOOR_UV2)[self._kept]


def read_options(options: dict[str, Any], recipe: Recipe) -> Options:
    return convert(options, Options, f"recipe '{recipe.name}', feature 'csp'")


def build(options: dict[str, Any], recipe: Recipe) -> Patterns:
    settings, where = read_options(options, recipe), f"recipe '{recipe.name}', feature 'csp'"
    if stack_of(settings.filters).shape[::2] != (len(recipe.signals), len(recipe.channels)):
        raise BlinkpilotError(f"{where}: it is not fitted to these channels. Put the step 'csp' under [training].")
    if recipe.window < _MIN_SAMPLES:
        raise BlinkpilotError(f"{where}: give a window of {_MIN_SAMPLES} samples or more.")
    patterns = Patterns(settings, recipe)
    if unknown := [name for name in settings.keep if name not in patterns.names]:
        raise BlinkpilotError(f"{where}: `keep` has '{unknown[0]}', which is not one of its features. Remove it.")
    return patterns
