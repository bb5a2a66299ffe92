"""What a model has met already, and so cannot be tested on."""

from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.recipes.training import training_of


def unfamiliar(recipe: Recipe, data: Dataset, bundle: Bundle | None) -> Dataset:
    """Every blink model builds on the starter, so the starter's recordings are familiar to it too."""
    bundles = [bundle, load_bundle() if training_of(recipe).placement == "gesture" else None]
    return data.unseen_by([fingerprint for each in bundles if each for fingerprint in each.manifest.trained_on])


def listed(data: Dataset) -> str:
    """The recordings that were taken out as familiar."""
    names = [data.names[at] for at in sorted(data.seen)] if data.sources else ["the table"]
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")


def knows_someone(bundle: Bundle, data: Dataset) -> bool:
    known = {person.casefold() for person in bundle.manifest.people}
    return any(person.casefold() in known for person in set(data.person.tolist()))
