"""The log: numbered files of one JSON object a line, of which the oldest is deleted. Any process may add to it."""

import fcntl
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec

from blinkpilot.history import clock
from blinkpilot.storage import sync_folder

FOLDER = "history"
FILE_BYTES, MOST_FILES = 1 << 18, 16
_PATTERN = "[0-9]" * 6 + ".jsonl"
_LONGEST_TEXT = 300

UnixSeconds = Annotated[float, msgspec.Meta(ge=0, le=1e10)]


class Entry(msgspec.Struct, frozen=True, omit_defaults=True):
    """A reader passes over keys and kinds that it does not know."""

    kind: str
    boot: str
    up_s: UnixSeconds
    at: UnixSeconds  # by the device's clock. In an entry of the kind "clock" it is the true time.
    detail: str = ""
    advice: str = ""
    seconds: UnixSeconds | None = None  # how long the motion that a stop ended had lasted
    flight: int | None = None  # the number of the flight record that was being written
    dry: bool = False  # no pin was touched
    about: str | None = None  # the id of another entry

    @property
    def id(self) -> str:
        return f"{self.boot}-{round(self.up_s * 1e6)}"


_DECODER = msgspec.json.Decoder(Entry)


def now(kind: str, detail: str = "", **more: Any) -> Entry:
    """An entry for this moment."""
    text = detail[:_LONGEST_TEXT].encode(errors="replace").decode()
    return Entry(kind, clock.boot(), round(clock.up_s(), 6), **{"at": round(time.time(), 3), "detail": text, **more})


def append(kept_path: Path, entries: Sequence[Entry]) -> None:
    """Returns when they are on the disk. Raises OSError."""
    (folder := kept_path / FOLDER).mkdir(parents=True, exist_ok=True)
    lock = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with _newest(folder).open("a+b") as file:
            size = file.tell()
            torn = size and os.pread(file.fileno(), 1, size - 1) != b"\n"  # by a power cut
            file.write(b"\n" * bool(torn) + b"".join(msgspec.json.encode(entry) + b"\n" for entry in entries))
            file.flush()
            os.fsync(file.fileno())
        if not size:
            sync_folder(folder)
    finally:
        os.close(lock)


def read(kept_path: Path) -> Iterator[Entry]:
    """Oldest first. A damaged line costs only itself."""
    for path in sorted((kept_path / FOLDER).glob(_PATTERN))[-MOST_FILES:]:
        with suppress(OSError), path.open("rb") as file:
            for line in file.read(2 * FILE_BYTES).splitlines():
                try:
                    yield _DECODER.decode(line)
                except (ValueError, RecursionError):
                    continue


def _newest(folder: Path) -> Path:
    paths = sorted(folder.glob(_PATTERN))
    if paths and paths[-1].stat().st_size < FILE_BYTES:
        return paths[-1]
    for path in paths[: 1 - MOST_FILES]:
        path.unlink()
    return folder / f"{int(paths[-1].stem) + 1 if paths else 1:06}.jsonl"
