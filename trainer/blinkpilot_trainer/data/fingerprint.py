"""Knowing a recording by its content, even after it was renamed, relabelled, converted or cut."""

import hashlib
from collections.abc import Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d

from blinkpilot.files.recording import Recording
from blinkpilot.stream import Floats

_VERSION = "1"
_RUN = 6  # gaps in a mark: too many to recur by chance, even in cued recordings
_KEPT = 48


def fingerprint(recording: Recording) -> str:
    """What a manifest's `trained_on` holds: a hash of the samples, and a fair sample of their marks."""
    samples = recording.samples()
    marks = sorted(_marks(samples, recording.info.rate_hz))[:_KEPT]
    return " ".join((_VERSION, _digest(samples), *marks))


def was_seen(recording: Recording, fingerprints: Iterable[str]) -> bool:
    """Whether it shares signal with any of the recordings that these came from."""
    samples = recording.samples()
    digest, marks = _digest(samples), _marks(samples, recording.info.rate_hz)
    known = (each.split() for each in fingerprints)
    return any(words[:1] == [_VERSION] and (digest in words or marks.intersection(words)) for words in known)


def share_signal(some: Iterable[str], others: Iterable[str]) -> bool:
    """The same question where there are only fingerprints, as of a table."""
    first, second = ({word for each in prints for word in each.split()[1:]} for prints in (some, others))
    return bool(first & second)


def _digest(samples: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(samples).data).hexdigest()[:16]


def _marks(samples: Floats, rate_hz: float) -> set[str]:
    """Hashes of the gaps between successive steepest moments, which gain, offset and rounding do not move."""
    steepness = np.abs(np.diff(samples, axis=0)).sum(axis=1)
    if not len(steepness):
        return set()
    reach = round(rate_hz / 2)
    gaps = np.diff(np.flatnonzero((steepness == maximum_filter1d(steepness, 2 * reach + 1)) & (steepness > 0)))
    gaps = gaps[gaps > reach].astype("<i8")  # closer ones are ties
    runs = (gaps[start : start + _RUN] for start in range(len(gaps) - _RUN + 1))
    return {hashlib.sha256(run.tobytes()).hexdigest()[:12] for run in runs if len(set(run)) == _RUN}
