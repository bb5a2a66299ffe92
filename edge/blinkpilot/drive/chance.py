"""Times that nobody can foresee, and that a replay can repeat."""

from random import Random


class Chance:
    """The seed and the count of draws are all its state, so a flight record can hold it."""

    def __init__(self, seed: int, draws: int) -> None:
        self.seed, self.draws = seed, draws

    def between(self, low: float, high: float) -> float:
        self.draws += 1
        return low + (high - low) * Random(f"{self.seed} {self.draws}").random()
