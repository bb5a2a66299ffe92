"""Writing files so that a crash, a power cut or a full disk leaves the old ones whole."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from blinkpilot.errors import BlinkpilotError

_DRAFT = re.compile(r"\..+\.(?:(?P<pid>\d{1,7})-)?[0-9a-f]{8}\.part", re.DOTALL)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only once it is complete and on disk."""
    draft = draft_of(path)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        raise BlinkpilotError(
            f"cannot write {path}: {error.strerror or error}. Check the folder, its permissions and its free space."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def draft_of(path: Path) -> Path:
    """A hidden name beside `path`. It holds the writer's process number, by which `clear_drafts` knows a leftover."""
    return path.with_name(f".{path.name[:48]}.{os.getpid()}-{os.urandom(4).hex()}.part")


def make_folder(folder: Path) -> None:
    """The data folder, or one inside it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BlinkpilotError(f"cannot make {folder}: {error.strerror}. Check data_dir.") from None


def sync_folder(folder: Path) -> None:
    """Until this is done, a power cut can undo a file's creation, renaming or removal."""
    with suppress(OSError):  # some network and FAT file systems cannot, and the change itself has been made
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove(path: Path) -> None:
    """Removes a file or a whole folder, if it is there. A link is never followed."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def clear_drafts(data_path: Path) -> None:
    """Removes what killed writers left in this folder and in those directly inside it."""
    with suppress(OSError):
        for path in [*data_path.glob(".*.part"), *data_path.glob("[!.]*/.*.part")]:
            if (match := _DRAFT.fullmatch(path.name)) and not (match["pid"] and _is_running(int(match["pid"]))):
                with suppress(OSError):
                    remove(path)


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:  # another user's
        pass
    return True
