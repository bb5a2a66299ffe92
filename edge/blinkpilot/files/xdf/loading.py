"""An XDF file's streams, through pyxdf.

pyxdf trusts the sizes in a file, and drops the whole of a chunk that is cut short. So the chunks are checked first.
"""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.files.content import Content
from blinkpilot.files.limits import MAX_CHANNELS, MAX_XDF_BYTES, check_count

MAGIC = b"XDF:"
_STREAM_HEADER, _SAMPLES = 2, 3  # tags of chunks
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_MOST_PADDED_BYTES = 20_000_000


def load_streams(content: Content, notes: list[str]) -> list[dict[str, Any]]:
    """The samples that a cut chunk lacks have NaN for their stamps."""
    check_count(content.path, content.size, MAX_XDF_BYTES, "bytes of XDF")
    try:
        pyxdf = load_module("pyxdf")
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{content.path} is XDF, and {error}") from None
    with content.open() as file:
        sound = io.BytesIO(b"".join(_sound_chunks(content.path, file.read(), notes)))
    with _complaints() as complaints:
        try:
            streams, _ = pyxdf.load_xdf(sound, dejitter_timestamps=False)
        except Exception as error:  # it raises whatever its parsers do
            raise BlinkpilotError(
                f"{content.path} is damaged XDF ({type(error).__name__}). Copy it again from the original."
            ) from None
        if complaints and not notes:
            notes.append("parts of it are damaged, and are left out")
    return list(streams)


def _sound_chunks(path: Path, data: bytes, notes: list[str]) -> Iterator[bytes | memoryview]:
    yield MAGIC
    at, widths, damaged = len(MAGIC), dict[bytes, int](), False
    while at < len(data):
        length, body = _length(data, at)
        tag, stream, end = int.from_bytes(data[body : body + 2], "little"), data[body + 2 : body + 6], body + length
        count = _length(data, body + 6)[0] if tag == _SAMPLES else 0
        if tag == _STREAM_HEADER and (width := re.search(rb"<channel_count>\s*(\d{1,9})\s*<", data[body:end])):
            widths[stream] = int(width[1])
            check_count(path, widths[stream], 2 * MAX_CHANNELS, "channels in a stream")
        fits = length >= 2 and 1 <= tag <= 6 and 0 <= count * (1 + widths.get(stream, length)) <= length
        if fits and end <= len(data):
            yield memoryview(data)[at:end]
        elif (boundary := data.find(_BOUNDARY, at)) >= 0:
            end, damaged = boundary + len(_BOUNDARY), True
        else:
            notes.append("it is cut short or damaged at its end, as after a crash, and is read as far as it goes")
            if fits and count and length < _MOST_PADDED_BYTES:
                yield data[at:] + b"\xff" * (end - len(data) + 8 * count)
            break
        at = end
    notes += ["parts of it are damaged, and are left out"] * damaged


def _length(data: bytes, at: int) -> tuple[int, int]:
    """A number that is led by its own size, and where it ends. The number is -1 if there is none."""
    size = data[at] if at < len(data) else 0
    return int.from_bytes(data[at + 1 : at + 1 + size], "little") if size in (1, 4, 8) else -1, at + 1 + size


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """The errors that pyxdf logs, kept off the terminal."""
    logger, handler = logging.getLogger("pyxdf"), BufferingHandler(2**62)
    handler.setLevel(logging.ERROR)
    logger.addHandler(handler)
    logger.propagate, propagated = False, logger.propagate
    try:
        with warnings.catch_warnings(action="ignore"):
            yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated
