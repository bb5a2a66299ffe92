"""The filtered samples themselves, for a network that finds its own features."""

from typing import Any

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats


class Waves:
    """Its row runs through the samples of one channel, then those of the next."""

    def __init__(self, recipe: Recipe) -> None:
        planes = [f"Wave_{signal.name}_{channel}_" for signal in recipe.signals for channel in recipe.channels]
        samples = list(map(str, range(recipe.window)))
        self.names = [plane + sample for plane in planes for sample in samples]

    def __call__(self, window: Floats) -> Floats:
        return window.ravel()


def build(options: dict[str, Any], recipe: Recipe) -> Waves:
    if options:
        raise BlinkpilotError(f"recipe '{recipe.name}': the feature 'waves' takes no options. Remove them.")
    return Waves(recipe)
