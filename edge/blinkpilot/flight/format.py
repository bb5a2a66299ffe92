"""A flight record: a line of text, then frames. A frame is a size, a CRC-32, and a zlib-packed MessagePack list.

Frames are only ever appended, so a power cut can damage none but the last.
"""

import hashlib
import struct
import zlib
from collections.abc import Sequence

import msgspec

from blinkpilot.flight.entries import Entry
from blinkpilot.models.bundle import Bundle

NAME = "flight record"
MAGIC = b"BLINKPILOT FLIGHT"
VERSION = 2  # raise it whenever the same signal would lead to other decisions
FIRST_LINES = {MAGIC + b" %d\n" % version: version for version in range(1, VERSION + 1)}
FIRST_LINE = MAGIC + b" %d\n" % VERSION
SUFFIX = ".flight"
MAX_FRAME_BYTES = 64 << 20  # packed or unpacked
HEAD = struct.Struct("<II")


def frame(entries: Sequence[Entry]) -> bytes:
    body = zlib.compress(msgspec.msgpack.encode(entries), 1)
    return HEAD.pack(len(body), zlib.crc32(body)) + body


def digest(bundle: Bundle) -> str:
    return hashlib.sha256(msgspec.json.encode(bundle.manifest) + bundle.onnx).hexdigest()[:16]
