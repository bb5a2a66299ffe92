"""A flight record: a line of text, then frames. A frame is a size, a CRC-32, and a zlib-packed MessagePack list.

Frames are only ever appended, so a power cut can damage none but the last.
"""

import hashlib
import struct
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle
from blinkpilot.session.entries import AnyEntry, Entry

MAGIC = b"BLINKPILOT FLIGHT"
FIRST_LINE = MAGIC + b" 1\n"
SUFFIX = ".flight"
MAX_FRAME_BYTES = 64 << 20  # packed or unpacked
_HEAD = struct.Struct("<II")


def frame(entries: Sequence[Entry]) -> bytes:
    body = zlib.compress(msgspec.msgpack.encode(entries), 1)
    return _HEAD.pack(len(body), zlib.crc32(body)) + body


def digest(bundle: Bundle) -> str:
    return hashlib.sha256(msgspec.json.encode(bundle.manifest) + bundle.onnx).hexdigest()[:16]


class Entries:
    """Iterates over a record in bounded memory. Afterwards, `unread_bytes` is what followed the last whole frame."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.unread_bytes = 0

    def __iter__(self) -> Iterator[Entry]:
        try:
            with self._path.open("rb") as file:
                if file.read(len(FIRST_LINE)) != FIRST_LINE:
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
        while len(head := file.read(_HEAD.size)) == _HEAD.size:
            size, checksum = _HEAD.unpack(head)
            if not 0 < size <= MAX_FRAME_BYTES or zlib.crc32(body := file.read(size)) != checksum:
                break
            good_end = file.tell()
            yield from decoder.decode(zlib.decompressobj().decompress(body, MAX_FRAME_BYTES))
        self.unread_bytes = file.seek(0, 2) - good_end
