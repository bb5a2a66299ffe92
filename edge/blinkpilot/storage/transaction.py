"""Changing several files as one. After a kill or a power cut, they are all as they were or all as they should be.

The change is built in a hidden folder. One rename makes it binding, and from then on whoever finds it finishes it.
"""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import draft_of, remove, sync_folder

_BINDING = ".change"
_REMOVALS, _NEW = "removals", "new"


class Transaction:
    """Names are paths from the data folder. Removals come first, so a name may be both removed and added."""

    def __init__(self, data_path: Path) -> None:
        self._data_path, self._draft = data_path, draft_of(data_path / "change")
        self._removals: list[str] = []
        (self._draft / _NEW).mkdir(parents=True)

    def add(self, name: str) -> Path:
        """Where to write the file, or make the folder, that will have this name."""
        (path := self._draft / _NEW / name).parent.mkdir(parents=True, exist_ok=True)
        return path

    def remove(self, name: str) -> None:
        self._removals.append(name)

    def rename(self, name: str, new_name: str) -> None:
        try:
            self.add(new_name).hardlink_to(self._data_path / name)
        except PermissionError:  # another user's file, or a file system without links
            shutil.copy2(self._data_path / name, self.add(new_name))
        self.remove(name)

    def commit(self) -> None:
        (self._draft / _REMOVALS).write_bytes(msgspec.msgpack.encode(list(map(os.fsencode, self._removals))))
        for path in (*self._draft.rglob("*"), self._draft):
            _sync(path)
        with _alone_in(self._data_path):
            _finish(self._data_path)
            self._draft.rename(self._data_path / _BINDING)
            sync_folder(self._data_path)
            _finish(self._data_path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._draft, ignore_errors=True)


def finish_interrupted(data_path: Path) -> bool:
    """Call this before reading the data folder. True if there was a change to finish."""
    if not os.path.lexists(data_path / _BINDING):
        return False
    try:
        with _alone_in(data_path):
            _finish(data_path)
    except (OSError, ValueError) as error:
        raise BlinkpilotError(
            f"a change to {data_path} was interrupted, and cannot be finished ({error}). Check its disk."
        ) from None
    return True


def _finish(data_path: Path) -> None:
    """Each step uses up its own instruction, so it can be cut short and begun again at any point."""
    if not (binding := data_path / _BINDING).exists():
        return
    if (removals := binding / _REMOVALS).exists():
        paths = [data_path / os.fsdecode(name) for name in msgspec.msgpack.decode(removals.read_bytes())]
        for path in paths:
            with suppress(FileNotFoundError):
                path.rename(binding / os.urandom(8).hex())
        for folder in {path.parent for path in paths}:
            sync_folder(folder)
        removals.unlink()
        sync_folder(binding)
    targets = {path: data_path / path.relative_to(binding / _NEW) for path in sorted((binding / _NEW).rglob("*"))}
    for path, target in targets.items():
        if path.is_dir():
            target.mkdir(exist_ok=True)
        else:
            path.replace(target)
    for folder in {target.parent for target in targets.values()}:
        sync_folder(folder)
    remove(binding)
    sync_folder(data_path)


def _sync(path: Path) -> None:
    if path.is_dir():
        sync_folder(path)
    else:
        with path.open("rb") as file:
            os.fsync(file.fileno())


@contextmanager
def _alone_in(data_path: Path) -> Iterator[None]:
    lock = os.open(data_path, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)
