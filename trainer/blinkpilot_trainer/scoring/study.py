"""All that came of training, evaluating or sweeping: what the commands print and the report shows."""

from dataclasses import dataclass, field
from typing import Any, Literal

from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.splits import Split
from blinkpilot_trainer.scoring.commands import Commands
from blinkpilot_trainer.scoring.dwell import DEFAULT, Setting
from blinkpilot_trainer.scoring.live import Live
from blinkpilot_trainer.scoring.scores import Scores

NOTHING_HELD_OUT = "nothing"  # the `tested_on` of a model whose examples left nothing to hold out


@dataclass(frozen=True)
class Entry:
    features: str
    settings: dict[str, Any]
    accuracy: float
    kappa: float


@dataclass(frozen=True)
class Study:
    command: Literal["train", "evaluate", "sweep"]
    recipe: Recipe  # before fitting; `bundle.recipe` is as fitted
    bundle: Bundle
    data: Dataset  # the examples that were judged
    verdicts: Texts  # one for each, from a model that had not seen it
    scores: Scores | None  # None when there was nothing labelled to judge
    split: Split | None = None  # of `data`; only after `train`
    tested_on: str = "the files given"
    seed: int = 0
    findings: dict[str, Any] = field(default_factory=dict)  # of the steps, in the final fit
    warnings: tuple[str, ...] = ()
    live: Live | None = None  # of a model that counts blinks
    dwells: dict[Setting, Commands] | None = None  # of any other
    leaderboard: tuple[Entry, ...] = ()  # a sweep's candidates, best first
    chosen_on: str = ""  # what the leaderboard's figures were measured on

    @property
    def commands(self) -> Commands | None:
        """What the bar is judged on. None if the model was not run live."""
        return self.live.commands if self.live else self.dwells[DEFAULT] if self.dwells else None
