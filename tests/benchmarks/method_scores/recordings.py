"""The benchmark's recordings, as datasets."""

from msgspec.structs import replace

from blinkpilot.files import Hints, open_recording
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.recipes import load_recipe

LAST_DESIGN_PERSON = "S035"  # eye-state and its guard were designed on the people up to this one
_DREAMS_RATES_HZ = (100, 200, 50, 200, 200, 200)


def opened(folder, pattern="*.edf"):
    return [open_recording(path) for path in sorted(folder.glob(pattern))]


def excerpts(folder):
    """The DREAMS excerpts, each with its hypnogram."""
    return [
        open_recording(
            folder / f"sleep/excerpt{number}.txt",
            Hints(rate_hz=rate_hz, unit="uV", annotations=folder / f"sleep/Hypnogram_excerpt{number}.txt"),
        )
        for number, rate_hz in enumerate(_DREAMS_RATES_HZ, 1)
    ]


def prepared(name, recordings, **changes):
    """A built-in recipe, perhaps changed, and its examples."""
    recipe = replace(load_recipe(name), **changes)
    return recipe, build_dataset(recipe, recordings)
