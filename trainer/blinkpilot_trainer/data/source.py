"""One recording, run through the daemon's pipeline. Results are kept, since folds and searches ask again."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import Chunk, Floats
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.fingerprint import fingerprint, was_seen
from blinkpilot_trainer.data.sketch import Repeat, Words, holds_any, phrases_of, sketch_of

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
    def __init__(self, recording: Recording, columns: list[int], blink: BlinkSettings, cache: Cache) -> None:
        self.recording, self.blink, self._cache = recording, blink, cache
        self.columns = columns  # the channels that the recipe reads
        self.repeats: list[Repeat] = []  # stretches that are copies of other signal, and so are no examples
        self.labelled: Indices = np.empty(0, np.intp)  # the windows that are examples, in order
        self.trials: list[Annotation] = []  # for each of those, the annotation that labelled it

    @property
    def samples(self) -> Floats:
        return self._cache.get(self, self.recording.samples)

    @cached_property
    def fingerprint(self) -> str:
        return " ".join((fingerprint(self.piece()), *phrases_of(self.sketch)))

    @cached_property
    def sketch(self) -> Words:
        return sketch_of(self.samples[:, self.columns].mean(axis=1), self.recording.info.rate_hz)

    def was_seen(self, fingerprints: Sequence[str], phrases: Words) -> bool:
        """`phrases` are those read from the fingerprints."""
        return holds_any(self.sketch, phrases) or was_seen(self.piece(), fingerprints)

    def piece(self, start_s: float = 0.0, end_s: float = np.inf, notes: Sequence[Annotation] = ()) -> "Piece":
        """A stretch as a recording of its own, annotated with `notes`, whose times are the whole recording's."""
        whole, rate_hz = self.recording, self.recording.info.rate_hz
        end_s = min(end_s, whole.seconds)

        def chunks() -> Iterator[Chunk]:
            yield Chunk(self.samples[round(start_s * rate_hz) : round(end_s * rate_hz)])

        moved = tuple(replace(note, onset_s=note.onset_s - start_s) for note in notes)
        kept = {each.name: getattr(whole, each.name) for each in fields(Recording)}
        changes: dict[str, Any] = {"seconds": end_s - start_s, "chunks": chunks, "annotations": moved}
        return Piece(**kept | changes, source=self, start_s=start_s)

    def trace(self, recipe: Recipe) -> Trace:
        return self._cache.get((self, pipeline_key(recipe)), lambda: self._filter(recipe))

    def rows(self, recipe: Recipe) -> Rows:
        """The features of the labelled windows."""
        key = (self, pipeline_key(recipe), msgspec.json.encode(recipe.features))
        return self._cache.get(key, lambda: self.rows_at(recipe, self.labelled))

    def rows_at(self, recipe: Recipe, windows: Indices) -> Rows:
        features, trace = Features(recipe), self.trace(recipe)
        rows = np.array([features(trace.window(index)) for index in windows], np.float32)
        if not np.isfinite(rows).all():
            raise BlinkpilotError(f"{self.recording.path} gives features too large to be of EEG. Check its --unit.")
        return rows.reshape(len(windows), len(features.names))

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


@dataclass(frozen=True, kw_only=True)
class Piece(Recording):
    source: Source
    start_s: float  # in the source


def pipeline_key(recipe: Recipe) -> bytes:
    """All of a recipe that its windows depend on. A filter's edges stand for its coefficients."""
    signals = [(each.name, each.low_hz, each.high_hz, each.order, each.notch_hz) for each in recipe.signals]
    ignored = {"name", "features", "classifier", "training", "signals"}
    others = [value for key, value in msgspec.structs.asdict(recipe).items() if key not in ignored]
    return msgspec.json.encode([signals, others])
