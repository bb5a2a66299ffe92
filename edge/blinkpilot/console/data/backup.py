"""The backup file: a zip of the wearer's files, with a list of them that shows it to be ours and whole."""

import errno
import io
import os
import zipfile
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Annotated

import msgspec

from blinkpilot.choices import FILE_NAME, readable_choices
from blinkpilot.console.data.belongings import belongings, belongs
from blinkpilot.errors import BlinkpilotError

FORMAT = 1
MAX_BYTES = 1 << 30  # of its files together
MAX_FILES = 10_000
MAX_ZIP_BYTES = MAX_BYTES + (16 << 20)
_LIST = "blinkpilot-backup.json"
_CONFIGURATION = "config.toml"  # a copy for whoever installs it again. It is never restored: it holds the ceilings.
_MAX_LIST_BYTES = 4 << 20
_BLOCK_BYTES = 1 << 18
_TOO_BIG = f"A backup may hold {MAX_BYTES >> 30} GB and {MAX_FILES:,} files at most."


class Listed(msgspec.Struct, frozen=True):
    size_bytes: Annotated[int, msgspec.Meta(ge=0)]
    changed_at: Annotated[float, msgspec.Meta(ge=0, le=1e10)]  # Unix time


class Contents(msgspec.Struct, frozen=True):
    format: int
    files: dict[str, Listed]


class _Outlet(io.RawIOBase):
    """Takes a zip as it is made, so that none of it has to go on the disk."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._parts.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


def measure(data_path: Path) -> int:
    """About how many bytes a backup would have. Raises BlinkpilotError if it could not be restored."""
    sizes = [(data_path / name).stat().st_size for name in belongings(data_path)]
    if sum(sizes) > MAX_BYTES - (1 << 20) or len(sizes) >= MAX_FILES:  # the history grows meanwhile
        raise BlinkpilotError(f"{_TOO_BIG} Download some recordings and delete them, then try again.")
    return sum(sizes)


def pack(data_path: Path, config_path: Path | None) -> Generator[bytes, None, None]:
    outlet, choices = _Outlet(), readable_choices(data_path).encoded()
    files = {FILE_NAME: Listed(len(choices), 0)}
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        archive.writestr(zipfile.ZipInfo(FILE_NAME), choices)
        for name in (name for name in belongings(data_path) if name != FILE_NAME):
            with (data_path / name).open("rb") as file, archive.open(name, "w") as member:
                while block := file.read(_BLOCK_BYTES):
                    member.write(block)
                    yield outlet.drain()
                files[name] = Listed(file.tell(), max(os.fstat(file.fileno()).st_mtime, 0))
        if config_path and config_path.is_file():
            archive.write(config_path, _CONFIGURATION)
        archive.writestr(zipfile.ZipInfo(_LIST), msgspec.json.encode(Contents(FORMAT, files)))
    yield outlet.drain()


def unpack(path: Path, place_of: Callable[[str], Path], room_bytes: int) -> list[str]:
    """Writes each file where `place_of` says, and gives their names. It may have written some before it refuses."""
    try:
        with zipfile.ZipFile(path) as archive:
            # Some computers unzip a download at once, and zipping it again puts everything in a folder.
            [top] = (name.removesuffix(_LIST) for name in archive.namelist() if name.rpartition("/")[2] == _LIST)
            files = _checked_list(archive, top)
            if sum(listed.size_bytes for listed in files.values()) > room_bytes:
                raise BlinkpilotError("There is no room for this backup. Delete some recordings, then try again.")
            for name, listed in files.items():
                _extract(archive, top + name, listed, place_of(name))
    except BlinkpilotError:
        raise
    except Exception as error:  # zipfile, zlib and msgspec each have their own
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # a seek that damage misled
            raise
        raise BlinkpilotError("This file is damaged, or is not a Blinkpilot backup. Choose another.") from None
    return list(files)


def _checked_list(archive: zipfile.ZipFile, top: str) -> dict[str, Listed]:
    """A member that is not listed is never opened."""
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise ValueError("the other methods unpack without a limit")
    with archive.open(top + _LIST) as member:
        text = member.read(_MAX_LIST_BYTES)
    if msgspec.json.decode(text)["format"] > FORMAT:
        raise BlinkpilotError("This backup was made by a later release. Ask the installer to upgrade Blinkpilot.")
    files = msgspec.json.decode(text, type=Contents).files
    if len(files) > MAX_FILES or sum(listed.size_bytes for listed in files.values()) > MAX_BYTES:
        raise BlinkpilotError(f"{_TOO_BIG} Is this the right file?")
    if FILE_NAME not in files or not all(map(belongs, files)):
        raise ValueError("it lists what no backup holds")
    return files


def _extract(archive: zipfile.ZipFile, name: str, listed: Listed, target: Path) -> None:
    """Reading a member to its end checks its CRC, and never gives more than its stated size."""
    if archive.getinfo(name).file_size != listed.size_bytes:
        raise ValueError("its size is not as listed")
    with archive.open(name) as member, target.open("xb") as file:
        while block := member.read(_BLOCK_BYTES):
            file.write(block)
    if listed.changed_at:
        os.utime(target, (listed.changed_at, listed.changed_at))
