"""Evens out the labels by undersampling: of each, as many examples as the rarest has."""

from dataclasses import replace
from typing import Any

import numpy as np

from blinkpilot.tomlfile import Section, convert
from blinkpilot_trainer.steps.fitting import Fitting

KEEPS_FEATURES = WHEN_ADAPTING = True


class Options(Section, frozen=True):
    pass


def apply(fitting: Fitting, options: dict[str, Any]) -> Fitting:
    convert(options, Options, "step 'balance'")
    data, random = fitting.data, np.random.default_rng(fitting.seed)
    groups = [np.flatnonzero(data.label == label) for label in data.labels]
    kept = [random.choice(group, min(map(len, groups)), replace=False) for group in groups]
    return replace(fitting, data=data[np.sort(np.concatenate(kept))])
