"""What a run needs besides its recipe and its examples."""

from dataclasses import dataclass, field

from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.data.labelling import Progress, silent


@dataclass(frozen=True)
class Job:
    blink: BlinkSettings = field(default_factory=BlinkSettings)
    seed: int = 0
    whole_curve: bool = False  # score a blink model at every sensitivity, as the report needs
    progress: Progress = silent
