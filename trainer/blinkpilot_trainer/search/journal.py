"""A sweep's results, a line each as they come, so that a killed sweep goes on where it was."""

import contextlib
from pathlib import Path
from typing import Any

import msgspec

from blinkpilot.errors import BlinkpilotError

FORMAT = 1


class Line(msgspec.Struct, frozen=True):
    format: int
    key: str  # a hash of the examples, folds, seed and recipe: a result is reused only if all are the same
    mixture: int | None
    settings: dict[str, Any]
    accuracy: float
    kappa: float


class Journal:
    """With no path, results are only kept in memory."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.lines: dict[str, Line] = {}
        text = self._append(b"")
        for piece in text.splitlines():
            with contextlib.suppress(ValueError, msgspec.DecodeError):  # a line that a kill cut short
                if (line := msgspec.json.decode(piece, type=Line)).format == FORMAT:
                    self.lines[line.key] = line
        if text and not text.endswith(b"\n"):
            self._append(b"\n")

    def add(self, line: Line) -> None:
        self.lines[line.key] = line
        self._append(msgspec.json.encode(line) + b"\n")

    def _append(self, data: bytes) -> bytes:
        """Adds `data`. Given none, returns what the file holds, having shown that it can be written."""
        if not self._path:
            return b""
        try:
            with self._path.open("ab") as file:
                file.write(data)
            return b"" if data else self._path.read_bytes()
        except OSError as error:
            raise BlinkpilotError(
                f"cannot write {self._path}: {error.strerror}. Check the folder, its permissions and its free space."
            ) from None
