"""Dividing examples so that each is judged once, by a model that saw nothing of it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from sklearn.model_selection import StratifiedKFold

from blinkpilot.errors import BlinkpilotError
from blinkpilot.words import counted
from blinkpilot_trainer.classifiers import Indices
from blinkpilot_trainer.data.dataset import Dataset, Texts

Fold = tuple[Indices, Indices]  # (training part, test part)
_LEARNABLE_SHARE = 0.9  # of the examples must have their label in the part that their judge was trained on
_MOST_CLOCK_SKILL = 0.6
_TOUCH_S = 1e-6
TAKE_TURNS = "Record the labels in turns, several times each, within one recording."


class SplitError(BlinkpilotError):
    """The examples leave nothing that could be held out."""


@dataclass(frozen=True)
class Split:
    kind: str
    folds: list[Fold]

    @property
    def subject(self) -> str:
        return _KINDS[self.kind][1]

    @property
    def description(self) -> str:
        return f"{self.subject} ({counted(len(self.folds), 'fold')})"


def split_of(data: Dataset, kind: str = "auto", folds: int | None = None, seed: int = 0, shuffle: bool = True) -> Split:
    """`auto` is the strictest kind that the data allows. With no more groups than `folds`, each is left out in turn."""
    for name in _KINDS if kind == "auto" else [kind]:
        random = np.random.default_rng(seed) if shuffle or name != "stratified" else None
        part = _KINDS[name][0](data, folds or (3 if name == "stratified" else 5), random)
        split = Split(name, [_fold(data, part == number) for number in np.unique(part)])
        if _can_learn(data, split) and not _is_given_away(data, part):
            return split
    if kind == "auto":
        raise SplitError(f"these examples leave nothing that could be held out. {TAKE_TURNS}")
    raise SplitError(
        f"these examples cannot be split by {kind}: a label would be on one side only, or its file or time would give "
        "it away. "
        f"{_KINDS[name][2]} Or use --split auto."
    )


def fewest_changes(data: Dataset) -> tuple[int, str, str]:
    """The two labels that follow one another least often within recordings, and how often they do.

    A person who has them only in separate recordings counts once, however many those are: they may be two sittings.
    """
    data = data[np.lexsort((data.end_s, data.recording))]
    data, counts = data[np.sort(np.unique(data.turn, return_index=True)[1])], []
    for pair in combinations(data.labels, 2):
        own = data[np.isin(data.label, pair)]
        changed = (own.label[1:] != own.label[:-1]) & (own.recording[1:] == own.recording[:-1])
        have_both = set.intersection(*(set(own.person[own.label == label]) for label in pair))
        counts.append((int(changed.sum()) + len(have_both - set(own.person[1:][changed])), *pair))
    return min(counts, default=(0, data.labels[0], "the others"))


def _is_given_away(data: Dataset, part: Indices) -> bool:
    """Whether, in the recordings that lie on both sides, the file or the clock would tell labels apart."""
    recordings, parts = np.unique(np.unique(np.stack((data.recording, part)), axis=1)[0], return_counts=True)
    cut = data[np.isin(data.recording, recordings[parts > 1])]
    files = [set(cut.recording[cut.label == label].tolist()) for label in cut.labels]
    if any(not first & second for first, second in combinations(files, 2)):
        return True
    return len(np.unique(cut.turn)) < len(cut) and _clock_skill(cut) > _MOST_CLOCK_SKILL


def _clock_skill(data: Dataset) -> float:
    """The share of the constant answer's errors that is saved by knowing which half of which file an example is in."""
    last_s = np.zeros(data.recording.max() + 1)
    np.maximum.at(last_s, data.recording, data.end_s)
    counts = np.zeros((2 * len(last_s), len(data.labels)))
    np.add.at(counts, (2 * data.recording + (2 * data.end_s > last_s[data.recording]), data.y(data.labels)), 1)
    constant = counts.sum(axis=0).max()
    return float(counts.max(axis=1).sum() - constant) / max(len(data) - constant, 1)


def _fold(data: Dataset, tested: np.ndarray) -> Fold:
    """The training part is everything else, less the windows that overlap a tested one."""
    usable = ~tested
    for recording in np.intersect1d(data.recording[tested], data.recording[usable]):
        own = data.recording == recording
        starts, ends = np.sort(data.start_s[own & tested]), np.sort(data.end_s[own & tested])
        begun = starts.searchsorted(data.end_s[own] - _TOUCH_S)
        usable[own] &= begun <= ends.searchsorted(data.start_s[own] + _TOUCH_S)
    return np.flatnonzero(usable), np.flatnonzero(tested)


def _can_learn(data: Dataset, split: Split) -> bool:
    if len(split.folds) < 2 or not all(2 <= len(set(data.label[train])) < len(train) for train, _ in split.folds):
        return False
    learnable = sum(np.isin(data.label[test], data.label[train]).sum() for train, test in split.folds)
    return bool(learnable >= _LEARNABLE_SHARE * len(data))


def _dealt(data: Dataset, groups: Texts | Indices, folds: int, random: np.random.Generator | None) -> Indices:
    """Deals whole groups out in turn. Those with the same labels come together, and so are spread evenly."""
    names, group = np.unique(groups, return_inverse=True)
    order = random.permutation(len(names)).tolist() if random else range(len(names))
    ranked = sorted(order, key=lambda number: np.unique(data.label[group == number]).tolist())
    return (np.argsort(ranked) % folds)[group]


def _by_person(data: Dataset, folds: int, random: np.random.Generator | None) -> Indices:
    if (data.person == "").any():  # an unnamed wearer could be any of the others
        return np.zeros(len(data), np.intp)
    return _dealt(data, data.person, folds, random)


def _by_recording(data: Dataset, folds: int, random: np.random.Generator | None) -> Indices:
    return _dealt(data, data.recording, folds, random)


def _by_time(data: Dataset, folds: int, random: np.random.Generator | None) -> Indices:
    """Cuts each recording into stretches, between turns."""
    part, order = np.zeros(len(data), np.intp), np.lexsort((data.end_s, data.recording))
    for own in np.split(order, np.flatnonzero(np.diff(data.recording[order])) + 1) if len(data) else ():
        _, first, turn, size = np.unique(data.turn[own], True, True, True)
        part[own] = (first[turn] + size[turn] // 2) * folds // len(own)
    return part


def _stratified(data: Dataset, folds: int, random: np.random.Generator | None) -> Indices:
    """Deals out turns, not windows. Where a turn is one window, these are the published folds."""
    _, first, turn = np.unique(data.turn, return_index=True, return_inverse=True)
    labels, part = data.label[first], np.zeros(len(first), np.intp)
    folds = min(folds, np.unique(labels, return_counts=True)[1].min(initial=folds))
    if folds > 1:
        state = int(random.integers(2**31)) if random else None
        dealer = StratifiedKFold(folds, shuffle=bool(random), random_state=state)
        for number, (_, test) in enumerate(dealer.split(labels, labels)):
            part[test] = number
    return part[turn]


_Divider = Callable[[Dataset, int, np.random.Generator | None], Indices]
# Strictest first. kind: (each example's fold, what it is tested on, what it needs)
_KINDS: dict[str, tuple[_Divider, str, str]] = {
    "person": (_by_person, "unseen people", "Record every label from two people or more, each with a person code."),
    "recording": (_by_recording, "unseen recordings", "Record every label in two sessions or more."),
    "time": (_by_time, "unseen stretches of the same recordings", "Record for longer, with the labels mixed in time."),
    "stratified": (_stratified, "stratified folds of the same recordings", TAKE_TURNS),
}
