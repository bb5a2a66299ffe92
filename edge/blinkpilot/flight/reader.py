"""Reading a flight record's entries, as far as they are whole."""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.flight.entries import AnyEntry, Began, Entry
from blinkpilot.flight.format import FIRST_LINE, FIRST_LINES, HEAD, MAX_FRAME_BYTES


class Entries:
    """Iterates over a record in bounded memory. Afterwards, `unread_bytes` is what followed the last whole frame."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.version = self.unread_bytes = 0

    def __iter__(self) -> Iterator[Entry]:
        try:
            with self._path.open("rb") as file:
                self.version = FIRST_LINES.get(file.readline(len(FIRST_LINE)), 0)
                if not self.version:
                    raise BlinkpilotError(
                        f"{self._path} is cut short, or is a flight record from a later release. Upgrade Blinkpilot."
                    )
                yield from self._frames(file)
        except OSError as error:
            raise BlinkpilotError(f"cannot read {self._path}: {error.strerror}. Check the path.") from None
        except (ValueError, zlib.error) as error:
            raise BlinkpilotError(f"{self._path} is damaged ({error}). Copy it again.") from None

    def _frames(self, file: BinaryIO) -> Iterator[Entry]:
        decoder, good_end = msgspec.msgpack.Decoder(list[AnyEntry]), file.tell()
        while len(head := file.read(HEAD.size)) == HEAD.size:
            size, checksum = HEAD.unpack(head)
            if not 0 < size <= MAX_FRAME_BYTES or zlib.crc32(body := file.read(size)) != checksum:
                break
            good_end = file.tell()
            yield from decoder.decode(zlib.decompressobj().decompress(body, MAX_FRAME_BYTES))
        self.unread_bytes = file.seek(0, 2) - good_end

    def beginning(self) -> Began:
        began = next(iter(self), None)
        if not isinstance(began, Began):
            raise BlinkpilotError(
                f"{self._path} is damaged, or was cut before anything was written. Use the record before it."
            )
        return began
