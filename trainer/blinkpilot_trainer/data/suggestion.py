"""Pointing those who have labelled something other than blinks to the recipe that learns it."""

import shlex
from collections.abc import Iterable
from dataclasses import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.trials import LABELS, NATURAL
from blinkpilot_trainer.recipes.training import is_rejected, training_of

REST = (NATURAL, "rest", "blink0")  # annotations under which nothing was asked for


def suggestion(recordings: Iterable[Recording]) -> str:
    """A sentence, or nothing if the recordings are labelled only with blinks and rest."""
    texts = {note.text.strip() for recording in recordings for note in recording.annotations}
    own = sorted(text for text in texts if text and text.casefold() not in (*LABELS, *REST) and not is_rejected(text))
    if not own:
        return ""
    names = shlex.quote(",".join(name[:40] for name in own[:4] if name.isprintable()))
    return f"To teach a gesture of your own, use `blinkpilot train --recipe gesture --labels {names}`."


def with_suggestion(recipe: Recipe, data: Dataset) -> Dataset:
    """A model that counts blinks reports nothing else, so it is refused other labels, however well it would score."""
    counts_blinks = recipe.trigger == "peaks" or training_of(recipe).placement == "gesture"
    if not (counts_blinks or (data.labels and all(label.startswith("blink") for label in data.labels))):
        return data
    advice = suggestion(source.recording for source in data.sources)
    if others := [label for label in data.labels if label.casefold() not in LABELS]:
        raise BlinkpilotError(
            f"this model would only count blinks, and would never report '{others[0]}'. "
            f"{advice or 'To teach a gesture of your own, give its recordings to --recipe gesture.'}"
        )
    if advice and not set(data.labels) - set(REST):
        raise BlinkpilotError(f"there are no examples: '{recipe.name}' counts blinks, and none are labelled. {advice}")
    return replace(data, notes=(*data.notes, advice)) if advice else data
