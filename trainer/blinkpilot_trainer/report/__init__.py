"""The HTML report: one file, which loads nothing else. A recipe's own sections are in SECTIONS; see section.py."""

from blinkpilot_trainer.recipes.kinds import Kinds

SECTIONS = Kinds(
    "report section",
    __name__,
    {
        "steps": "step_gains",
        "features": "importances",
        "classifiers": "rivals",
        "hypnogram": "hypnogram",
        "rhythms": "rhythms",
    },
)
