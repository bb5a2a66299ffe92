"""Whether recordings hold enough to learn from and, if not, what to record."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import channel_key
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.trials import NATURAL
from blinkpilot_trainer.recipes.training import is_rejected, training_of, with_labels

MIN_EXAMPLES = 3  # of a label: fewer cannot be both learnt and tested
ADVISED_EXAMPLES = 20
MAX_LABELS = 32


def with_channels_found(recipe: Recipe, recordings: Sequence[Recording]) -> tuple[Recipe, list[str]]:
    """If its channels are optional, the recipe with those that every recording has; and a note if that changed it."""
    if not (recordings and training_of(recipe).channels_optional):
        return recipe, []
    shared = set.intersection(*({channel_key(name) for name in each.info.channels} for each in recordings))
    found = [name for name in recipe.channels if channel_key(name) in shared]
    found = found or [name for name in recordings[0].info.channels if channel_key(name) in shared][:64]
    if not found or tuple(found) == recipe.channels:
        return recipe, []
    note = f"'{recipe.name}' is meant for {', '.join(recipe.channels)}, and makes do with {', '.join(found)}."
    return msgspec.structs.replace(recipe, channels=tuple(found)), [note]


def enough_to_learn(recipe: Recipe, data: Dataset, only: Sequence[str] = ()) -> Dataset:
    """The examples, less those of labels too rare to learn, or not among `only`. Raises unless two labels are left."""
    if only and (others := sorted(set(data.labels) - set(only))):
        note = (
            f"Fine-tuning cannot add a label, so these count as errors: {', '.join(others)}. Train afresh to add them."
        )
        data = replace(data[np.isin(data.label, only)], notes=(*data.notes, note))
        recipe = with_labels(recipe, tuple(only))
    require_examples(recipe, data)
    counts = Counter(data.label.tolist())
    if len(counts) == 1:
        others = [label for label in training_of(recipe).labels if label not in counts]
        wanted = f"the other labels too ({', '.join(others)})" if others else "at least one more label"
        raise BlinkpilotError(
            f"every example is '{data.label[0]}', and one class alone teaches nothing. "
            f"Record {wanted}. {_advice(recipe)}"
        )
    if len(counts) > MAX_LABELS:
        raise BlinkpilotError(f"there are {len(counts)} labels, and the limit is {MAX_LABELS}. Choose with --labels.")
    rare = {label: count for label, count in sorted(counts.items()) if count < MIN_EXAMPLES}
    listed = ", ".join(f"{count} of {label}" for label, count in rare.items())
    if len(counts) - len(rare) < 2:
        raise BlinkpilotError(
            f"there are too few examples: {listed}. Record at least {MIN_EXAMPLES} of each label, "
            f"and better {ADVISED_EXAMPLES} or more. {_advice(recipe)}"
        )
    notes = [f"Too few to learn: {listed}. Record more of them."] if rare else []
    if few := [label for label, count in sorted(counts.items()) if MIN_EXAMPLES <= count < ADVISED_EXAMPLES]:
        notes.append(f"There are under {ADVISED_EXAMPLES} examples of {', '.join(few)}. Record more for a surer model.")
    return replace(data, notes=(*data.notes, *notes))[~np.isin(data.label, list(rare))]


def require_examples(recipe: Recipe, data: Dataset) -> None:
    if len(data):
        return
    training = training_of(recipe)
    texts = _annotation_texts(data)
    if not texts:
        fault = "the recordings have no annotations"
    elif any(map(training.label_of, texts)):
        fault = f"no annotation covers a window of {recipe.window_s:g} s, and each label must be held that long"
    else:
        fault = (
            f"the annotations are {_few(texts)}, but '{recipe.name}' is for {', '.join(training.labels) or 'others'}"
        )
    raise BlinkpilotError(f"there are no examples: {fault}. {_advice(recipe)}")


def unused_labels(recipe: Recipe, data: Dataset) -> list[str]:
    """A note naming the annotations that the recipe passes over, if there are any."""
    training = training_of(recipe)
    texts = [text for text in _annotation_texts(data) if not training.label_of(text)]
    texts = [text for text in texts if not is_rejected(text) and text.casefold() != NATURAL]
    return [f"Annotations that this model does not use: {_few(texts)}."] if texts else []


def _annotation_texts(data: Dataset) -> list[str]:
    return sorted({note.text.strip() for source in data.sources for note in source.recording.annotations} - {""})


def _few(texts: list[str]) -> str:
    return ", ".join(repr(text[:40]) for text in texts[:8]) + (" and others" if texts[8:] else "")


def _advice(recipe: Recipe) -> str:
    training = training_of(recipe)
    if training.placement == "gesture" and not training.advice:
        return "`blinkpilot record FILE.edf` cues and labels 0, 1, 2 and 3 blinks, ten of each in 80 s."
    return training.advice or "`blinkpilot record` cues and labels a recording, and the console labels an old one."
