"""Small datasets and recordings for the trainer's tests."""

from functools import cache
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.stream import Chunk, StreamInfo
from blinkpilot.tomlfile import convert
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.recipes.filter_design import with_filters

BLINKS = ("blink0", "blink1", "blink2", "blink3")
RATE_HZ = 64.0


@cache
def blinking(seed, repeats=3, idle_s=0.0):
    """One simulated person's cued gestures."""
    labels = np.random.default_rng(seed).permutation(BLINKS * repeats).tolist()
    return simulated_recording(labels, seed=seed, every_s=3.5, idle_s=idle_s)


def quick_blink_stats(**training):
    """blink-stats without the simulated wearers, who take seconds to make."""
    recipe = load_recipe("blink-stats")
    return replace(recipe, training=recipe.training | {"steps": []} | training)


def loudness_recipe(classifier="lda", options=None, **training):
    """Tells loud from soft noise, on 2 s windows every 0.5 s."""
    table = {
        "name": "loudness",
        "channels": ["Cz"],
        "rate_hz": RATE_HZ,
        "window_s": 2.0,
        "signals": [{"name": "raw"}, {"name": "alpha", "low_hz": 8, "high_hz": 13}],
        "features": [{"kind": "statistics", "options": {"statistics": ["sd", "range"]}}],
        "classifier": {"kind": classifier, "options": options or {}},
        "training": training,
    }
    return with_filters(convert(table, Recipe, "test"))


def noise(labels, seed=0, person=None, each_s=4.0, loud=3.0, channel="Cz"):
    """Noise that is `loud` times larger under the label "loud"."""
    gains = np.repeat([loud if label == "loud" else 1.0 for label in labels], round(each_s * RATE_HZ))
    samples = (np.random.default_rng(seed).normal(0, 10, len(gains)) * gains)[:, None]
    notes = tuple(Annotation(at * each_s, each_s, label) for at, label in enumerate(labels))
    info = StreamInfo(RATE_HZ, (channel,))
    seconds = len(samples) / RATE_HZ
    return Recording(Path(f"noise-{seed}.edf"), "test", info, seconds, lambda: iter([Chunk(samples)]), notes, person)


def people(count=3, turns=4, **options):
    return [noise(["soft", "loud"] * turns, seed, f"p{seed}", **options) for seed in range(count)]
