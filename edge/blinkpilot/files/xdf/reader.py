"""An XDF file's EEG stream as a table, with the markers of its other streams."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.counters import counting_of
from blinkpilot.files.exports.muse import ELECTRODES
from blinkpilot.files.hints import Hints, uv_per
from blinkpilot.files.limits import MAX_ANNOTATIONS, check_count
from blinkpilot.files.names import is_counter_name, is_eeg, is_filler_name, is_marker_name, printable, tidy_label
from blinkpilot.files.recording import Recording, no_samples
from blinkpilot.files.tables.dialect import Dialect
from blinkpilot.files.tables.layout import Channel, CounterColumn, Layout, markers
from blinkpilot.files.tables.rows import Block
from blinkpilot.files.tables.stamps import TimeColumn, pace_of
from blinkpilot.files.tables.tabular import read_rows
from blinkpilot.files.xdf.loading import MAGIC, load_streams
from blinkpilot.profiles import PROFILES
from blinkpilot.stream import Floats

_BLOCK_ROWS, _FIRST_ROWS = 8192, 1000


@dataclass(frozen=True)
class _Stream:
    name: str
    kind: str
    rate_hz: float  # 0 if it is irregular
    channels: list[Any]  # each one's description, if it has them
    values: Any  # (samples, channels): an array, or lists of text
    stamps_s: Floats

    @property
    def is_signal(self) -> bool:
        return isinstance(self.values, np.ndarray) and self.values.size > 0 and not self.holds_markers

    @property
    def holds_markers(self) -> bool:
        return self.kind != "eeg" and (not self.rate_hz or is_marker_name(self.kind) or isinstance(self.values, list))

    def described(self, field: str) -> list[str]:
        width = self.values.shape[1]
        return [_text(channel, field) for channel in self.channels] if len(self.channels) == width else [""] * width


def recognises(content: Content) -> bool:
    return content.head.startswith(MAGIC)


def read(content: Content, hints: Hints) -> Recording:
    path, notes = content.path, list[str]()
    streams = list(map(_stream, load_streams(content, notes)))
    eeg = _choose(path, streams, hints)
    if others := [stream.name for stream in streams if stream is not eeg and not stream.holds_markers]:
        notes.append(f"read the stream {eeg.name}, and left out {', '.join(others)} (--channels chooses by names)")
    marks = tuple(mark for stream in streams if stream.holds_markers for mark in _marks(path, stream, eeg, notes))
    return read_rows(path, partial(_blocks, eeg), _layout(eeg, marks, hints, notes), hints)


def _stream(loaded: dict[str, Any]) -> _Stream:
    info, stamps_s = loaded["info"], np.asarray(loaded["time_stamps"], float)
    stamped = np.flatnonzero(np.abs(stamps_s) < 1e15)
    count = len(stamps_s) if len(stamped) == len(stamps_s) else int(stamped.max(initial=0))  # the last is half there
    rate_hz = float(_text(info, "nominal_srate") or 0)
    listed = _child(_child(info, "desc"), "channels")
    return _Stream(
        _text(info, "name")[:80] or "with no name",
        _text(info, "type").casefold(),
        rate_hz if 0 < rate_hz < math.inf else 0.0,
        listed.get("channel", []) if isinstance(listed, dict) else [],
        loaded["time_series"][:count],
        np.where(np.abs(stamps_s) < 1e15, stamps_s, np.nan)[:count],
    )


def _child(element: Any, tag: str) -> Any:
    return next(iter(element.get(tag, ())), None) if isinstance(element, dict) else None


def _text(element: Any, tag: str) -> str:
    return printable(text) if isinstance(text := _child(element, tag), str) else ""


def _choose(path: Path, streams: list[_Stream], hints: Hints) -> _Stream:
    """The stream with the channels that were asked for; or else the longest of those that are EEG."""
    signals = [stream for stream in streams if stream.is_signal]
    asked = [stream for stream in signals if hints.find(stream.described("label"))]
    eeg = [stream for stream in signals if stream.kind in ("eeg", "exg")]
    if likely := asked or eeg or [stream for stream in signals if is_eeg(f"{stream.name} {stream.kind}")]:
        return max(likely, key=lambda stream: len(stream.stamps_s))
    if not streams or any(stream.kind == "eeg" for stream in streams):
        raise no_samples(path)
    names = ", ".join(stream.name for stream in streams)
    raise BlinkpilotError(f"{path} has no EEG stream, only {names}. Tick the headset's stream, and record again.")


def _marks(path: Path, stream: _Stream, eeg: _Stream, notes: list[str]) -> Iterator[tuple[int, str]]:
    """Each marker with the row nearest to it. In a stream with a steady rate, a marker is a change to a code."""
    texts = [tidy_label(" ".join(map(_cell, values))) for values in stream.values]
    before = ["", *texts]
    kept = [at for at, text in enumerate(texts) if text and not (stream.rate_hz and text in ("0", before[at]))]
    check_count(path, len(kept), MAX_ANNOTATIONS, "markers")
    clock_s, times_s = np.fmax.accumulate(np.nan_to_num(eeg.stamps_s, nan=-1e15)), stream.stamps_s[kept]
    inside = (times_s >= clock_s[0] - 1) & (times_s <= clock_s[-1] + 1)
    if not inside.all():
        notes.append(f"{np.sum(~inside)} markers of {stream.name} lie beyond its ends, and are left out")
    rows = np.searchsorted((clock_s[1:] + clock_s[:-1]) / 2, times_s)
    return ((int(row), texts[at]) for row, at, within in zip(rows, kept, inside, strict=True) if within)


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else f"{float(value):.10g}"


def _layout(eeg: _Stream, marks: tuple[tuple[int, str], ...], hints: Hints, notes: list[str]) -> Layout:
    names, units, headset, assumed = eeg.described("label"), eeg.described("unit"), _headset(eeg.name), ""
    if not any(names) and (headset or "").startswith("Muse") and len(names) in (4, 5):
        names, assumed = [*ELECTRODES, "AUX"][: len(names)], "it names no channels, so a Muse's are assumed"
    elif not any(names):
        assumed = "it names no channels, so they are numbered"
    labels = tuple(markers(at) for at, name in enumerate(names) if is_marker_name(name))
    kinds = zip(names, eeg.described("type"), strict=True)
    kept = hints.find(names) or [at for at, (name, kind) in enumerate(kinds) if is_eeg(name) and is_eeg(kind)]
    if others := [name for at, name in enumerate(names) if at not in kept and not is_marker_name(name)]:
        notes += [f"left out {', '.join(others)}: not EEG"] * (not hints.channels)
    return Layout(
        "XDF",
        tuple(Channel(at, names[at], uv_per(units[at])) for at in kept),
        assumed_names="" if hints.find(names) else assumed,
        rate_hz=eeg.rate_hz or None,
        time=TimeColumn(len(names), 1.0, pace_of(eeg.stamps_s[:_FIRST_ROWS])),
        counter=_counter(eeg, names),
        filler_at=next((at for at, name in enumerate(names) if is_filler_name(name)), None),
        labels=labels,
        marks=marks,
        headset=None if hints.headset else headset,  # a stream's name is only a hint
        notes=tuple(notes),
    )


def _headset(stream_name: str) -> str | None:
    key = re.sub(r"[^a-z0-9]", "", stream_name.casefold())
    return max((profile.name for name, profile in PROFILES.items() if name in key), key=len, default=None)


def _counter(eeg: _Stream, names: list[str]) -> CounterColumn | None:
    for at, name in enumerate(names):
        first = _floats(eeg.values[:_FIRST_ROWS, at])
        if is_counter_name(name) and (counting := counting_of(first[np.abs(first) < 1e15])):
            return CounterColumn(at, counting)
    return None


def _floats(values: Any) -> Floats:
    with np.errstate(invalid="ignore"):  # a damaged value may be a signalling NaN
        return values.astype(float) + 0.0


def _blocks(eeg: _Stream, numeric: Sequence[int], text: Sequence[int]) -> Iterator[Block]:
    """The stamps are the last column."""
    for start in range(0, len(eeg.stamps_s), _BLOCK_ROWS):
        some = slice(start, start + _BLOCK_ROWS)
        rows = np.column_stack((_floats(eeg.values[some]), eeg.stamps_s[some]))
        yield Block(rows[:, list(numeric)], [list(map(_cell, rows[:, at])) for at in text], Dialect())
