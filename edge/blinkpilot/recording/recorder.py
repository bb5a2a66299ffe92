"""Writing a live signal so that the file is a whole recording at every moment."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Self

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.edf.annotations import GAP_LABEL, encode_annotation, encode_start, gap_marks
from blinkpilot.files.edf.header import RECORD_COUNT_AT
from blinkpilot.files.edf.records import pack
from blinkpilot.files.edf.writer import MAX_STEP_UV, new_header, path_for, replace_annotations
from blinkpilot.files.gaps import with_filler
from blinkpilot.files.limits import MAX_BYTES, MAX_HOURS
from blinkpilot.files.recording import Annotation
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Chunk, Floats, StreamInfo

_LIST_BYTES = 264  # a record's start and the longest annotation, or about ten usual ones
_UNKNOWN_SCALE_UV = 500_000.0


class Recorder:
    """Each second goes to disk as one record, and only then does the header count it.

    So a kill or a power cut costs the last second at most. `path` ends in .bdf if the headset needs 24 bits.
    """

    def __init__(self, path: Path, info: StreamInfo, person: str | None = None, *, overwrite: bool = False) -> None:
        ranges_uv = [(-_limit_uv(info), _limit_uv(info))] * len(info.channels)
        self.path, self.info = path_for(path, ranges_uv, overwrite=overwrite), info
        header = new_header(self.path, info, ranges_uv, person, datetime.now())
        self._header = replace(header, signals=header.with_annotations(_LIST_BYTES))
        self._per_record = header.signals[0].per_record
        self._pending = np.empty((0, len(info.channels)))
        self._count = self._records = self._lost = 0
        self._labels: list[Annotation] = []
        self._unwritten: deque[Annotation] = deque()
        with self._explained():
            self._file = self.path.open("wb" if overwrite else "xb", buffering=0)
            self._write(0, self._header.to_bytes())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def seconds(self) -> float:
        """How much has been recorded, gaps included: the clock that marks are timed by."""
        return self._count / self.info.rate_hz

    def add(self, chunk: Chunk) -> None:
        self._lost += chunk.lost
        if not len(chunk.samples):
            return
        lost, self._lost = self._lost if self._count else 0, 0
        self._unwritten += gap_marks(self._count, lost, self.info.rate_hz)
        for rows, _ in with_filler([Chunk(np.nan_to_num(chunk.samples), lost)]):
            self._count += len(rows)
            self._append(rows)

    def mark(self, annotation: Annotation) -> None:
        """Labels any span, past ones included. It reaches the disk with the next record."""
        self._labels.append(annotation)
        self._unwritten.append(annotation)

    def close(self) -> None:
        """Writes the last part of a second. A file with no signal in it is removed."""
        if self._file.closed:
            return
        with self._file:
            if len(self._pending) and (padding := -len(self._pending) % self._per_record):
                self._unwritten.appendleft(Annotation(self.seconds, padding / self.info.rate_hz, GAP_LABEL))
                self._append(np.repeat(self._pending[-1:], padding, axis=0))
            with self._explained():
                os.fsync(self._file.fileno())
        if not self._records:
            self.path.unlink(missing_ok=True)
        elif self._unwritten:
            gaps = [mark for mark in self._unwritten if mark.text == GAP_LABEL]
            replace_annotations(self.path, self._labels + gaps)

    def _append(self, rows: Floats) -> None:
        self._pending = np.concatenate((self._pending, rows))
        while len(self._pending) >= self._per_record:
            record, self._pending = np.split(self._pending, [self._per_record])
            with self._explained():
                self._write_record(record)

    def _write_record(self, rows: Floats) -> None:
        header = self._header
        at = header.size + self._records * header.record_bytes
        if at + header.record_bytes > MAX_BYTES or (self._records + 1) * header.record_s > MAX_HOURS * 3600:
            raise OSError(f"a recording can have {MAX_HOURS} hours and {MAX_BYTES / 1e9:g} GB at most")
        entries = encode_start(self._records * header.record_s)
        while self._unwritten and len(entries + encode_annotation(self._unwritten[0])) <= _LIST_BYTES:
            entries += encode_annotation(self._unwritten.popleft())
        self._write(at, pack(header, rows, entries))
        os.fsync(self._file.fileno())
        self._records += 1
        self._write(RECORD_COUNT_AT, f"{self._records:<8}".encode())

    def _write(self, at: int, data: bytes) -> None:
        self._file.seek(at)
        while data:
            data = data[self._file.write(data) :]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if hasattr(self, "_file"):
                self._file.close()
            kept = f"Its first {self._records * self._header.record_s:.0f} s are kept. " if self._records else ""
            raise BlinkpilotError(
                f"cannot write {self.path}: {error.strerror or error}. {kept}Check the folder and its free space."
            ) from None


def _limit_uv(info: StreamInfo) -> float:
    """The range has to be fixed before the first sample. With bits to spare, it leaves room for an offset."""
    profile = profile_of(info.headset)
    full_scale_uv = profile.full_scale_uv if profile and profile.full_scale_uv else _UNKNOWN_SCALE_UV
    return 2 * full_scale_uv if 4 * full_scale_uv <= MAX_STEP_UV * 2**16 else full_scale_uv + 1
