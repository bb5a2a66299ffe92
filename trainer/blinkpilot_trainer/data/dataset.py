"""Labelled examples, with where each came from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.source import Source

Texts = NDArray[np.str_]
_BLOCK_S = 10.0


def spelt_alike(names: list[str]) -> Texts:
    """Names that differ only in letter case are one label or one person, spelt as the first of them is."""
    spellings: dict[str, str] = {}
    return np.array([spellings.setdefault(name.casefold(), name) for name in names], str)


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
    start_s: Floats
    end_s: Floats
    place: Indices  # among its recording's examples
    number: Indices  # among all the examples that there were at first
    names: tuple[str, ...]  # of the recordings
    sources: tuple[Source, ...] = ()  # all that were given, those with no example too; none for a table read from CSV
    table: FeatureTable | None = None
    fingerprints: tuple[str, ...] = ()  # of a table read from CSV: its own, and those of its recordings
    notes: tuple[str, ...] = ()  # what was left out, to be shown to the user

    def __len__(self) -> int:
        return len(self.label)

    def __getitem__(self, chosen: Any) -> "Dataset":
        arrays: dict[str, Any] = {key: each[chosen] for key, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(np.unique(self.label).tolist())

    @property
    def block(self) -> Indices:
        """Numbers the groups of examples that count as one observation: a trial, or a piece of a long one."""
        first_s = np.full(self.trial.max(initial=0) + 1, np.inf)
        np.minimum.at(first_s, self.trial, self.end_s)
        block_s = max(_BLOCK_S, (self.end_s - self.start_s).max(initial=0))
        pairs = np.stack((self.trial, (self.end_s - first_s[self.trial] + 1e-6) // block_s))
        return np.unique(pairs, axis=1, return_inverse=True)[1].ravel()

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
