"""How well verdicts match the truth, and how sure that figure is."""

from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np
from scipy.special import ndtri
from sklearn.metrics import precision_recall_fscore_support

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices
from blinkpilot_trainer.data.dataset import Dataset, Texts

_RESAMPLES = 1000
_PROMISING_KAPPA = 0.4
_Z = float(ndtri(0.975))

Interval = tuple[float, float]  # 95 %


class PersonScore(msgspec.Struct, frozen=True):
    accuracy: float
    kappa: float
    n: int


class LabelScore(msgspec.Struct, frozen=True):
    right: int
    n: int
    recall: float


class Scores(msgspec.Struct, frozen=True, kw_only=True):
    accuracy: float
    kappa: float
    n: int
    right: int
    wrong: int
    accuracy_interval: Interval
    kappa_interval: Interval
    chance: float  # the accuracy of the same verdicts, given in a random order
    constant: float  # the accuracy of always giving the commonest label
    constant_label: str
    turns: int  # the observations that the intervals rest on
    by_label: dict[str, LabelScore]
    precision: dict[str, float]  # micro, macro and weighted
    recall: dict[str, float]
    f1: dict[str, float]
    labels: list[str]
    confusion: list[list[int]]  # [truth][verdict]
    people: dict[str, PersonScore]

    @property
    def beats_chance(self) -> bool:
        return self.kappa_interval[0] > 0 and self.accuracy_interval[0] > self.chance

    @property
    def too_few_to_tell(self) -> bool:
        """The figure itself is well above chance, and only the width of its interval fails it."""
        return self.kappa >= _PROMISING_KAPPA and not self.beats_chance

    def to_dict(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)


def score(data: Dataset, verdicts: Texts) -> Scores:
    """Intervals count turns (see turns_of), since neighbouring windows are not independent evidence."""
    labels, codes = np.unique(np.concatenate((data.label, verdicts)), return_inverse=True)
    truth, said = codes.reshape(2, -1)
    turns = _confusions(truth, said, np.unique(data.turn, return_inverse=True)[1], len(labels))
    confusion = turns.sum(axis=0)
    given, interval = confusion.sum(axis=1), wilson(confusion.trace() / len(data), observations(data.turn))
    right, names, person = int(confusion.trace()), *np.unique(data.person, return_inverse=True)
    precision, recall, f1 = (
        {"micro": right / len(data), "macro": float(each.mean()), "weighted": float(np.average(each, weights=given))}
        for each in precision_recall_fscore_support(truth, said, zero_division=0)[:3]
    )
    return Scores(
        accuracy=right / len(data),
        kappa=float(_kappa(confusion)),
        n=len(data),
        right=right,
        wrong=len(data) - right,
        accuracy_interval=interval,
        kappa_interval=_kappa_interval(turns, interval),
        chance=float(_chance(confusion)),
        constant=float(given.max() / len(data)),
        constant_label=str(labels[given.argmax()]),
        turns=len(turns),
        by_label={
            label: LabelScore(int(hits), int(count), float(hits / count))
            for label, hits, count in zip(labels.tolist(), confusion.diagonal(), given, strict=True)
            if count
        },
        precision=precision,
        recall=recall,
        f1=f1,
        labels=labels.tolist(),
        confusion=confusion.astype(int).tolist(),
        people={
            name: PersonScore(float(own.trace() / own.sum()), float(_kappa(own)), int(own.sum()))
            for name, own in zip(names.tolist(), _confusions(truth, said, person, len(labels)), strict=True)
            if name
        },
    )


def accuracy_and_kappa(truth: Texts | Sequence[str], verdicts: Texts | Sequence[str]) -> tuple[float, float]:
    """The two figures alone, for searches that need many."""
    labels, codes = np.unique(np.concatenate((truth, verdicts)), return_inverse=True)
    real, said = codes.reshape(2, -1)
    return float(np.mean(real == said)), float(_kappa(_confusions(real, said, np.zeros_like(real), len(labels))[0]))


def observations(turn: Indices) -> float:
    """How many turns of equal length these are worth (Kish's effective size)."""
    sizes = np.bincount(turn)
    return float(sizes.sum() ** 2 / np.square(sizes).sum())


def wilson(share: float, count: float) -> Interval:
    centre, weight = share + _Z**2 / (2 * count), 1 + _Z**2 / count
    reach = _Z * (share * (1 - share) / count + _Z**2 / (4 * count**2)) ** 0.5
    return max(0.0, float(centre - reach) / weight), min(1.0, float(centre + reach) / weight)


def _confusions(truth: Indices, said: Indices, group: Indices, labels: int) -> Floats:
    """(groups, truth, verdict)"""
    counts = np.zeros((group.max() + 1, labels, labels))
    np.add.at(counts, (group, truth, said), 1)
    return counts


def _chance(confusion: Floats) -> Floats:
    return np.vecdot(confusion.sum(axis=-1), confusion.sum(axis=-2)) / confusion.sum(axis=(-1, -2)) ** 2


def _kappa(confusion: Floats) -> Floats:
    """Cohen's, over the last two axes. With one label on both sides it is undefined, and given as 0."""
    chance = _chance(confusion)
    accuracy = confusion.trace(axis1=-1, axis2=-2) / confusion.sum(axis=(-1, -2))
    return (accuracy - chance) / np.maximum(1 - chance, 1e-12)


def _kappa_interval(turns: Floats, accuracy: Interval) -> Interval:
    """A bootstrap, widened to what the accuracy's interval implies: resampled, a perfect score never varies."""
    random, count, chance = np.random.default_rng(0), len(turns), float(_chance(turns.sum(axis=0)))
    if chance == 1:
        return -1.0, 1.0
    draws = (random.multinomial(count, np.full(count, 1 / count), _RESAMPLES // 10) for _ in range(10))
    low, high = np.quantile([_kappa(np.tensordot(some, turns, 1)) for some in draws], [0.025, 0.975])
    least, most = ((each - chance) / (1 - chance) for each in accuracy)
    return max(-1.0, min(float(low), least)), max(float(high), most)
