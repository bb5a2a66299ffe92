"""The folder of flight records: numbered files, copies of their models, and a limit on the whole."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from blinkpilot.flight.format import FIRST_LINE, SUFFIX, digest
from blinkpilot.models.bundle import Bundle

_BLOCK_BYTES = 4096  # what even a tiny file takes


class FlightFolder:
    def __init__(self, path: Path, max_bytes: int) -> None:
        self.path, self._max_bytes = path, max_bytes
        self._file: BinaryIO | None = None
        self._models: list[Path] = []  # those of the open record
        self._room_bytes = 0

    def begin(self, bundles: Sequence[Bundle]) -> None:
        """Records are numbered, not dated, because a Pi does not know the date when it starts."""
        self.close()
        self.path.mkdir(parents=True, exist_ok=True)
        self._keep_models(bundles)
        number = max((int(path.stem) for path in self._records()), default=0) + 1
        self._file = (self.path / f"{number:06}{SUFFIX}").open("xb", buffering=0)
        self._room_bytes = 0
        self.append(FIRST_LINE)
        folder = os.open(self.path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def append(self, data: bytes) -> None:
        assert self._file
        if len(data) > self._room_bytes:
            self._make_room(len(data))
        self._room_bytes -= len(data)
        while data:
            data = data[self._file.write(data) :]
        os.fdatasync(self._file.fileno())

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def _records(self) -> list[Path]:
        numbered = [path for path in self.path.glob(f"*{SUFFIX}") if path.stem.isdecimal()]
        return sorted(numbered, key=lambda path: int(path.stem))

    def _keep_models(self, bundles: Sequence[Bundle]) -> None:
        """A copy of each, so that a record replays anywhere, and after its model was replaced."""
        self._models = []
        if sum(len(bundle.onnx) for bundle in bundles) < self._max_bytes // 4:
            for bundle in bundles:
                self._models.append(path := self.path / f"{digest(bundle)}.bundle")
                if not path.exists():
                    bundle.save(path)

    def _make_room(self, needed_bytes: int) -> None:
        """Deletes the oldest records. Old models go first if they take more than a quarter of the space."""
        records = self._records()
        copies = sorted(self.path.glob("[0-9a-f]" * 16 + ".bundle"), key=lambda path: path.stat().st_mtime)
        sizes = {path: path.stat().st_size + _BLOCK_BYTES for path in (*records, *copies)}
        for path in copies:
            if path not in self._models and sum(sizes.get(copy, 0) for copy in copies) > self._max_bytes // 4:
                path.unlink()
                del sizes[path]
        self._room_bytes = self._max_bytes - sum(sizes.values())
        for path in records[:-1]:
            if self._room_bytes >= needed_bytes:
                break
            path.unlink()
            self._room_bytes += sizes[path]
