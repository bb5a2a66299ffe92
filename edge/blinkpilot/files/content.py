"""A file's bytes, whether it stands alone, is in a zip, or is packed with gzip."""

import gzip
import io
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.limits import MAX_BYTES

_HEAD_BYTES = 1 << 18
_MAX_PACKING = 200  # recordings shrink 3 to 30 times; only filler shrinks much more
_ALWAYS_UNPACKED_BYTES = 10_000_000


class Content:
    """`head` is enough of the start to recognise a format by."""

    def __init__(self, path: Path) -> None:
        self.path, self._member, self._gzip = path, "", False
        self.notes: list[str] = []
        with _explained(path):
            status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise BlinkpilotError(f"{path} is a folder, a pipe or a device. Give the recording's own file.")
        self._look(status.st_size, "is")
        if self.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            member = _only_member(path)
            self._member = member.filename
            self._look(member.file_size, "unpacks to")
        elif self.head.startswith(b"\x1f\x8b"):
            self._gzip = True
            self._look(_gzip_size(path, self.size, self.notes), "unpacks to")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if self._member:
            with _unzipping(self.path), ZipFile(self.path) as archive, archive.open(self._member) as member:
                yield member
        elif self._gzip:
            with _unzipping(self.path), gzip.open(self.path) as packed:
                yield io.BufferedReader(_Start(packed, self.size))
        else:
            with _explained(self.path), self.path.open("rb") as file:
                yield file

    @property
    def packed(self) -> bool:
        return bool(self._member) or self._gzip

    def _look(self, size: int, verb: str) -> None:
        if size > MAX_BYTES:
            raise BlinkpilotError(
                f"{self.path} {verb} {size / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g} GB. Split the recording."
            )
        self.size = size
        with self.open() as file:
            self.head = file.read(_HEAD_BYTES)
        if not self.head:
            raise BlinkpilotError(f"{self.path} is empty. Copy it again, or record again.")


class _Start(io.RawIOBase):
    """The first `size` bytes of a gzip file, which can be read even if its end is missing."""

    def __init__(self, file: gzip.GzipFile, size: int) -> None:
        self._file, self._left = file, size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._file.read1(min(len(buffer), self._left)) if self._left else b""
        buffer[: len(data)], self._left = data, self._left - len(data)
        return len(data)


def _gzip_size(path: Path, packed_bytes: int, notes: list[str]) -> int:
    """The size that a gzip file states cannot be trusted, so it is unpacked, as far as the limit, and not kept."""
    size, limit = 0, min(MAX_BYTES, max(_ALWAYS_UNPACKED_BYTES, _MAX_PACKING * packed_bytes))
    with _unzipping(path), gzip.open(path) as file:
        try:
            while size <= limit and (data := file.read1(1 << 16)):
                size += len(data)
        except EOFError:
            notes.append("its gzip packing is cut short, so it is read as far as it goes")
    if size > limit:
        raise BlinkpilotError(
            f"{path} unpacks to more than {limit / 1e6:,.0f} MB. The limits are {_MAX_PACKING} times a gzip file's own "
            f"size, and {MAX_BYTES / 1e9:g} GB. If it is a recording, unpack it first."
        )
    return size


def _only_member(path: Path) -> ZipInfo:
    with _unzipping(path), ZipFile(path) as archive:
        members = [each for each in archive.infolist() if each.filename.rpartition("/")[2][:1] not in ("", ".")]
    if any(each.filename == "[Content_Types].xml" or each.filename == "mimetype" for each in members):
        raise BlinkpilotError(f"{path} is a spreadsheet or a document. Save it as CSV.")
    if members and all(each.filename.endswith(".npy") for each in members):
        raise BlinkpilotError(f"{path} is a NumPy archive (.npz), which Blinkpilot does not read. Save it as CSV.")
    if len(members) != 1:
        raise BlinkpilotError(f"{path} holds {len(members)} files, not one. Unpack it, and give the recording.")
    if members[0].compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile unpacks the others without a bound
        raise BlinkpilotError(f"{path} is packed by an unusual method. Unpack it, and give the recording.")
    size = members[0].file_size
    if max(_ALWAYS_UNPACKED_BYTES, _MAX_PACKING * path.stat().st_size) < size <= MAX_BYTES:
        raise BlinkpilotError(
            f"{path} unpacks to {size / 1e6:.0f} MB, and the limit is {_MAX_PACKING} times a zip's own size. "
            "If it is a recording, unpack it first."
        )
    return members[0]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BlinkpilotError(
            f"cannot read {path}: {error.strerror or error}. Check its name and permissions."
        ) from None


@contextmanager
def _unzipping(path: Path) -> Iterator[None]:
    try:
        yield
    # zipfile raises RuntimeError for a password, and ValueError for a bad offset or name.
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise BlinkpilotError(f"cannot unpack {path}: {error}. Copy it again, or unpack it yourself.") from None
