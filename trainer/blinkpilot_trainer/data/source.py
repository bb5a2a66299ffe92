"""One recording, run through the daemon's pipeline. Results are kept, since folds and searches ask again."""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.files.recording import Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import Chunk, Floats
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.fingerprint import fingerprint

CACHE_BYTES = 768 << 20

T = TypeVar("T", bound="Trace | Rows | Floats")


@dataclass(frozen=True)
class Trace:
    """Every window of a recording. They overlap, so each is a view of one array."""

    signal: Floats  # (signals, channels, samples), filtered
    ends: Indices  # of each window, in `signal`
    times_s: Floats  # of each window's end, as the daemon stamps it
    size: int

    @property
    def nbytes(self) -> int:
        return self.signal.nbytes

    def window(self, index: int) -> Floats:
        return self.signal[..., self.ends[index] - self.size : self.ends[index]]


class Cache:
    """Keeps the arrays most recently used, up to CACHE_BYTES."""

    def __init__(self) -> None:
        self._items: OrderedDict[object, Any] = OrderedDict()
        self._bytes = 0

    def get(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self._items:
            self._items[key] = compute()
            self._bytes += self._items[key].nbytes
        self._items.move_to_end(key)
        while self._bytes > CACHE_BYTES and len(self._items) > 1:
            self._bytes -= self._items.popitem(last=False)[1].nbytes
        return self._items[key]


class Source:
    def __init__(self, recording: Recording, blink: BlinkSettings, cache: Cache) -> None:
        self.recording, self.blink, self._cache = recording, blink, cache
        self.labelled: Indices = np.empty(0, np.intp)  # the windows that are examples, in order

    @property
    def samples(self) -> Floats:
        return self._cache.get(self, self._read)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.piece())

    def piece(self, start_s: float = 0.0, end_s: float = np.inf) -> Recording:
        """A stretch as a recording of its own. An annotation that is cut keeps the part inside."""
        whole, rate_hz = self.recording, self.recording.info.rate_hz
        end_s = min(end_s, whole.seconds)
        span = slice(round(start_s * rate_hz), round(end_s * rate_hz))
        notes = []
        for note in whole.annotations:
            onset_s, last_s = max(note.onset_s, start_s), min(note.onset_s + note.duration_s, end_s)
            if onset_s < last_s or start_s <= note.onset_s < end_s:
                notes.append(replace(note, onset_s=onset_s - start_s, duration_s=last_s - onset_s))
        chunks = lambda: iter([Chunk(self.samples[span])])  # noqa: E731
        return replace(whole, seconds=end_s - start_s, chunks=chunks, annotations=tuple(notes))

    def trace(self, recipe: Recipe) -> Trace:
        return self._cache.get((self, _key(recipe, features=False)), lambda: self._filter(recipe))

    def rows(self, recipe: Recipe) -> Rows:
        """The features of the labelled windows."""
        return self._cache.get((self, _key(recipe, features=True)), lambda: self.rows_at(recipe, self.labelled))

    def rows_at(self, recipe: Recipe, windows: Indices) -> Rows:
        features, trace = Features(recipe), self.trace(recipe)
        rows = np.array([features(trace.window(index)) for index in windows], np.float32)
        if not np.isfinite(rows).all():
            raise BlinkpilotError(f"{self.recording.path} gives features too large to be of EEG. Check its --unit.")
        return rows.reshape(len(windows), len(features.names))

    def _read(self) -> Floats:
        samples = self.recording.samples()
        if not (finite := np.isfinite(samples).all(axis=1)).all():
            raise BlinkpilotError(
                f"{self.recording.path} has a value that is not a number at "
                f"{finite.argmin() / self.recording.info.rate_hz:.1f} s. Cut that part out, or leave the file out."
            )
        return samples

    def _filter(self, recipe: Recipe) -> Trace:
        info, samples, size = self.recording.info, self.samples, recipe.window
        windows = Windows(recipe, info, self.blink)
        length = int(len(samples) * recipe.rate_hz / info.rate_hz) + 2
        signal = np.zeros((len(recipe.signals), len(recipe.channels), length))
        ends, times_s = [0], []
        for t, window in windows.push(samples):
            end = windows.frontend.ring.count
            new = min(size, end - ends[-1])
            signal[..., end - new : end] = window[..., -new:]
            ends.append(end)
            times_s.append(t)
        signal.flags.writeable = False
        return Trace(signal, np.array(ends[1:], np.intp), np.array(times_s), size)


def _key(recipe: Recipe, features: bool) -> bytes:
    """All of a recipe that its windows, or its features, depend on."""
    ignored = {"name", "classifier", "training"} | (set() if features else {"features"})
    return msgspec.json.encode([value for key, value in msgspec.structs.asdict(recipe).items() if key not in ignored])
