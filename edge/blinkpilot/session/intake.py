"""Making a stream whole and finite, so that the models keep their timing through a fault."""

from collections.abc import Collection
from math import hypot

import numpy as np

from blinkpilot.session import faults
from blinkpilot.session.faults import MAX_AGE_S, Trouble
from blinkpilot.stream import Floats

MAX_UV = 1e9  # far past any amplifier; a larger value would overflow in the features, so it counts as infinite
_FEW = 256  # values; so few are checked sooner without NumPy
_SAMPLES_PER_LOSS = 4  # losing more than one for every four received could hide the blinks that stop the chair


class Intake:
    def __init__(self, rate_hz: float, columns: list[int], spare: Collection[int] = ()) -> None:
        """Of the `columns` in use, one finite channel among the `spare` ones will do for them all."""
        self._rate_hz, self._columns = rate_hz, columns
        self._spare = np.array([column in spare for column in columns])
        self.missing = 0  # samples lost since the last that arrived
        self._debt = 0  # recent losses, each counted _SAMPLES_PER_LOSS times, less the samples since
        self._before: Floats | None = None  # the samples last returned

    def lose(self, count: int) -> Trouble | None:
        if not count:
            return None
        limit = round(MAX_AGE_S * self._rate_hz) * _SAMPLES_PER_LOSS
        self.missing += count
        self._debt = min(self._debt + count * _SAMPLES_PER_LOSS, limit)
        if self.missing * _SAMPLES_PER_LOSS >= limit:
            return faults.NO_DATA
        return faults.LOSSES if self._debt == limit else None

    def clean(self, samples: Floats) -> tuple[Floats, list[tuple[int, Trouble]]]:
        """The mended samples, and troubles with how many of those it took to show each.

        A gap takes the value after it, as in training. A value that is not finite takes the one before it.
        """
        self._debt = max(0, self._debt - len(samples))
        if self.missing:
            samples = np.concatenate((np.repeat(samples[:1], self.missing, axis=0), samples))
            self.missing = 0
        troubles: list[tuple[int, Trouble]] = []
        if samples.size > _FEW or not hypot(*samples.ravel().tolist()) < MAX_UV:
            samples, troubles = self._make_finite(samples)
        self._before = samples
        return samples, troubles

    def _make_finite(self, samples: Floats) -> tuple[Floats, list[tuple[int, Trouble]]]:
        used = samples[:, self._columns]
        if (good := np.abs(used) < MAX_UV).all():
            return samples, []
        covered = self._spare & good[:, self._spare].any(axis=1, keepdims=True)
        troubles = [(int(row) + 1, faults.NOT_FINITE) for row in np.flatnonzero(~(good | covered).all(axis=1))]
        last = np.zeros(len(self._columns)) if self._before is None else self._before[-1, self._columns]
        newest_good = np.maximum.accumulate(good * np.arange(1, len(used) + 1)[:, None])
        samples = samples.copy()
        samples[:, self._columns] = np.take_along_axis(np.vstack((last, used)), newest_good, axis=0)
        return samples, troubles
