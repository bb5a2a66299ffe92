"""Labelled examples, with where each came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.fingerprint import share_signal
from blinkpilot_trainer.data.sketch import read_phrases
from blinkpilot_trainer.data.source import Source

Texts = NDArray[np.str_]


def spelt_alike(names: list[str]) -> Texts:
    """Names that differ only in letter case are one label or one person, spelt as the first of them is."""
    spellings: dict[str, str] = {}
    return np.array([spellings.setdefault(name.casefold(), name) for name in names], str)


def turns_of(label: Texts, recording: Indices, end_s: Floats) -> Indices:
    """Numbers the turns: all that a recording holds of one label, until another label takes over.

    Electrodes drift and each session has its own noise, so a model could know a turn again without knowing its label.
    A turn is therefore never cut by a split, and counts as one observation.
    """
    order, turn = np.lexsort((end_s, recording)), np.zeros(len(label), np.intp)
    label, recording = label[order], recording[order]
    turn[order[1:]] = np.cumsum((label[1:] != label[:-1]) | (recording[1:] != recording[:-1]))
    return turn


@dataclass(frozen=True)
class FeatureTable:
    """Features that were computed before. A recipe's are looked up in it by name."""

    names: tuple[str, ...]
    values: Rows

    def columns(self, recipe: Recipe) -> list[int]:
        wanted = Features(recipe).names
        if missing := [name for name in wanted if name not in self.names]:
            raise BlinkpilotError(
                f"the table has no column {', '.join(missing[:3])}{' and others' if missing[3:] else ''}. "
                "Choose signals and statistics that it has, or use the recordings themselves."
            )
        return [self.names.index(name) for name in wanted]


@dataclass(frozen=True)
class Dataset:
    """Each array has one entry for each example. `data[indices]` and `data[mask]` are datasets too.

    `windows` and `rows` take any recipe whose rate, hop, window and step are those that the examples were made with.
    """

    label: Texts
    person: Texts  # "" where the file does not say
    recording: Indices  # into `names` and `sources`
    trial: Indices  # the annotation (or run of equal ones) that it came from, numbered across all recordings
    turn: Indices  # see turns_of
    start_s: Floats
    end_s: Floats
    place: Indices  # among its recording's examples
    number: Indices  # among all the examples that there were at first
    names: tuple[str, ...]  # of the recordings
    sources: tuple[Source, ...] = ()  # all that were given, those with no example too; none for a table read from CSV
    table: FeatureTable | None = None
    fingerprints: tuple[str, ...] = ()  # of a table read from CSV: its own, and those of its recordings
    seen: frozenset[int] = frozenset()  # the recordings that `unseen_by` took out
    notes: tuple[str, ...] = ()  # what was left out, to be shown to the user

    def __len__(self) -> int:
        return len(self.label)

    def __getitem__(self, chosen: Any) -> "Dataset":
        arrays: dict[str, Any] = {key: each[chosen] for key, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(np.unique(self.label).tolist())

    def unseen_by(self, fingerprints: Sequence[str]) -> "Dataset":
        """Without the recordings that share signal with those of the fingerprints. A table goes or stays whole."""
        if share_signal(self.fingerprints, fingerprints):
            return replace(self[:0], seen=frozenset(range(len(self.names))))
        phrases = read_phrases(fingerprints)
        seen = [at for at, source in enumerate(self.sources) if fingerprints and source.was_seen(fingerprints, phrases)]
        return replace(self[~np.isin(self.recording, seen)], seen=frozenset(seen))

    def y(self, labels: tuple[str, ...]) -> Indices:
        """Each example's label, as its index in `labels`."""
        return np.array([labels.index(label) for label in self.label.tolist()], np.intp)

    def windows(self, recipe: Recipe) -> Iterator[Floats]:
        """Each example's (signals, channels, samples), filtered as `recipe` says. They are read-only views."""
        if not self.sources:
            raise BlinkpilotError(f"recipe '{recipe.name}' needs the signal, which a table lacks. Give the recordings.")
        current, trace = -1, None
        for recording, end_s in zip(self.recording, self.end_s, strict=True):
            if trace is None or recording != current:
                current, trace = recording, self.sources[recording].trace(recipe)
            yield trace.window(int(trace.times_s.searchsorted(end_s)))

    def rows(self, recipe: Recipe) -> Rows:
        """(examples, features), as the daemon would compute them."""
        if self.table:
            return self.table.values[self.number[:, None], self.table.columns(recipe)]
        rows = np.empty((len(self), len(Features(recipe).names)), np.float32)
        for recording in np.unique(self.recording):
            own = self.recording == recording
            rows[own] = self.sources[recording].rows(recipe)[self.place[own]]
        return rows

    def tabulated(self, recipe: Recipe) -> "Dataset":
        """With `recipe`'s features computed once, for all the recipes that use some of them."""
        names = tuple(Features(recipe).names)
        values = np.zeros((self.number.max() + 1, len(names)), np.float32)
        values[self.number] = self.rows(recipe)
        return replace(self, table=FeatureTable(names, values))
