"""What a recipe fits before its classifier. A step is one module, listed in STEPS; see fitting.py."""

from blinkpilot_trainer.recipes.kinds import Kinds

STEPS = Kinds(
    "training step",
    __name__,
    {
        "balance": "balance",
        "simulate": "simulate",
        "csp": "csp",
        "tangent": "tangent",
        "select": "select",
        "sine-cosine": "sine_cosine",
    },
)
