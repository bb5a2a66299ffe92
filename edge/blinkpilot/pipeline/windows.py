"""The sliding windows of a recipe. The trainer and the daemon both take theirs from here."""

from collections.abc import Iterator

from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo


class Windows:
    def __init__(self, recipe: Recipe, info: StreamInfo, blink: BlinkSettings, start_s: float = 0.0) -> None:
        self.frontend = Frontend(recipe, info, blink, start_s)
        self._size = recipe.window
        self._step = recipe.hops_per_step * recipe.hop

    def push(self, samples: Floats) -> Iterator[tuple[float, Floats]]:
        """Yields (time of its end, (signals, channels, samples)) for each full window. Copy a window to keep it."""
        ring = self.frontend.ring
        for t in self.frontend.push(samples):
            if ring.count >= self._size and ring.count % self._step == 0:
                yield t, ring.latest(self._size)
