"""Recordings as the recogniser sees them, with where each gesture was made and where the wearer was at rest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.taught_shapes import SPAN
from blinkpilot.gestures.taught_traces import FRAME, Tracer
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.data.suggestion import REST
from blinkpilot_trainer.data.trials import LABELS as BLINKS
from blinkpilot_trainer.recipes.training import Training, is_rejected, training_of

FEWEST_TRIES = 4
MOST_GESTURES = 8
LONGEST_NAME = 40
_MARKED_S = (0.3, 2.0)  # before and after an annotation that has no length
_SLACK_S = 0.15

Mask = NDArray[np.bool_]


class Try(NamedTuple):
    """An annotation, and the frames in which whatever it names was done."""

    label: str
    first: int
    last: int
    end_s: float


@dataclass(frozen=True)
class Take:
    recording: Recording
    padded: Floats  # the traces, after SPAN - 1 copies of their first frame
    times: Floats  # when each frame was known
    frame_s: float
    lag_s: float
    tries: tuple[Try, ...]  # of every label, learnt or not
    rest: Mask
    spoilt: Mask

    @property
    def traces(self) -> Floats:
        return self.padded[..., SPAN - 1 :]

    def frame_at(self, t: float) -> int:
        return int(np.clip((t + self.lag_s) / self.frame_s, 0, len(self.times) - 1))

    def mask(self, spans: Sequence[tuple[float, float]]) -> Mask:
        mask = np.zeros(len(self.times), bool)
        for start_s, end_s in spans:
            mask[self.frame_at(start_s) : self.frame_at(end_s) + 1] = True
        return mask

    def tries_of(self, label: str) -> list[Try]:
        return [each for each in self.tries if each.label == label]


def take_of(recording: Recording, recipe: Recipe, names: Sequence[str] = ()) -> Take:
    """Annotations get the spelling that they have in `names`."""
    try:
        tracer = Tracer(recipe, recording.info)
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{recording.path}: {error}") from None
    pieces = [tracer.push(np.nan_to_num(block, posinf=0.0, neginf=0.0)) for block in recording.blocks()]
    if not sum(len(times) for times, _ in pieces):
        raise BlinkpilotError(f"{recording.path} is too short to hold a gesture. Leave it out.")
    times, traces = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
    padded = np.concatenate((np.repeat(traces[..., :1], SPAN - 1, axis=2), traces), axis=2)
    rest, spoilt = np.zeros((2, len(times)), bool)
    take = Take(recording, padded, times, FRAME / recipe.rate_hz, tracer.lag_s, (), rest, spoilt)
    notes = sorted(recording.annotations, key=lambda note: note.onset_s)
    spoilt |= take.mask([_span(note) for note in notes if is_rejected(note.text)])
    notes = [note for note in notes if note.text.strip() and not is_rejected(note.text)]
    rest |= take.mask([_span(note) for note in notes if _is_rest(note)]) if notes else True
    tries = tuple(_tries(take, [note for note in notes if not _is_rest(note)], training_of(recipe), names))
    for each in tries:
        rest[each.first : each.last + 1] = False
    return Take(recording, padded, times, take.frame_s, take.lag_s, tries, rest, spoilt)


def names_to_learn(recipe: Recipe, recordings: Sequence[Recording]) -> tuple[list[str], list[str]]:
    """The gestures, and notes on those that are left out. Unless some are chosen, they are all but blinks and rest."""
    training = training_of(recipe)
    counts = Counter(name for name in _spellings(recordings, training) if name.casefold() not in REST)
    chosen = list(dict.fromkeys(training.labels)) or sorted(name for name in counts if name.casefold() not in BLINKS)
    for name in chosen:
        require_name(name)
    if missing := [name for name in chosen if not counts[name]]:
        there = sorted({note.text.strip()[:LONGEST_NAME] for each in recordings for note in each.annotations})
        fix = f"Choose from {', '.join(there[:12])}." if there else training.advice
        raise BlinkpilotError(f"no annotation is named '{missing[0]}'. {fix}")
    if not chosen:
        fault = "only blinks, which `blinkpilot calibrate` learns" if counts else "no gesture"
        raise BlinkpilotError(f"the recordings' annotations name {fault}. {training.advice}")
    rare = ", ".join(f"{counts[name]} of {name}" for name in chosen if counts[name] < FEWEST_TRIES)
    names = [name for name in chosen if counts[name] >= FEWEST_TRIES]
    if not names or (rare and training.labels):
        raise BlinkpilotError(f"there are too few examples: {rare}. It takes {FEWEST_TRIES}. {training.advice}")
    if len(names) > MOST_GESTURES:
        raise BlinkpilotError(f"there are {len(names)} labels, and the limit is {MOST_GESTURES}. Choose with --labels.")
    return names, [f"Too few to learn: {rare}. Record more of them."] * bool(rare)


def require_name(name: str) -> None:
    """A gesture named like a blink would be taken for one."""
    if name.casefold() in (*BLINKS, *REST):
        raise BlinkpilotError(f"'{name}' is what Blinkpilot calls plain blinks or rest. Give the gesture another name.")
    if is_rejected(name):
        raise BlinkpilotError(f"'{name}' begins with 'bad', which marks spoilt signal. Give the gesture another name.")
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise BlinkpilotError(f"'{name[:LONGEST_NAME]}' is no name for a gesture. Use up to {LONGEST_NAME} letters.")


def _spellings(recordings: Sequence[Recording], training: Training) -> list[str]:
    """The label of each annotation that may be learnt, spelt as it first was."""
    first: dict[str, str] = {}
    labels = (training.label_of(note.text) for each in recordings for note in each.annotations)
    return [first.setdefault(label.casefold(), label) for label in labels if label]


def _is_rest(note: Annotation) -> bool:
    return note.text.strip().casefold() in REST


def _span(note: Annotation) -> tuple[float, float]:
    return note.onset_s, note.onset_s + note.duration_s


def _tries(take: Take, notes: list[Annotation], training: Training, names: Sequence[str]) -> list[Try]:
    spelt, tries = {name.casefold(): name for name in names}, []
    for note, next_s in zip(notes, [*(note.onset_s for note in notes[1:]), np.inf], strict=False):
        start_s, end_s = _span(note)
        if not note.duration_s:
            start_s, end_s = start_s - _MARKED_S[0], max(start_s, min(start_s + _MARKED_S[1], next_s - _MARKED_S[0]))
        first, last = take.frame_at(start_s), take.frame_at(end_s + _SLACK_S)
        label = training.label_of(note.text) or note.text.strip()
        if last > first and not take.spoilt[first : last + 1].any():
            tries.append(Try(spelt.get(label.casefold(), label), first, last, end_s))
    return tries
