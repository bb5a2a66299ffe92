"""A MindWave's bytes as it sent them, or as a log in hexadecimal. The live decoder reads both."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.gaps import gap_notes
from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import check_extent
from blinkpilot.files.recording import Recording
from blinkpilot.files.text import head_lines, line_blocks
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.stream import Chunk, StreamInfo

_FRAME = re.compile(b"\xaa\xaa(?:\x04\x80\x02|\x20\x02)")  # a sample or a summary
_FRAME_BYTES = 8
_NOT_DIGITS = re.compile(r'0[xX]|[,;"]')
_STAMP = re.compile(r".*[:\]]|\W*\d{3,}[.,]\d+")


def recognises(content: Content) -> bool:
    return _holds_frames(content.head) or _holds_frames(_from_hex(head_lines(content)[:200]))


def read(content: Content, hints: Hints) -> Recording:
    binary = _holds_frames(content.head)
    if binary:
        check_extent(content.path, INFO.rate_hz, content.size / _FRAME_BYTES)
    decoder, count = ThinkGearDecoder(), 0
    for data in _bytes(content, binary):
        count += sum(chunk.lost + len(chunk.samples) for chunk in decoder.feed(data))
        check_extent(content.path, INFO.rate_hz, count)
    counts = decoder.counts
    if not counts.samples:
        raise BlinkpilotError(f"{content.path} holds no raw samples. Set the module to 57,600 baud, and record again.")
    damage = f"passed over {counts.stray_bytes:,} damaged bytes (bad checksums: {counts.bad_packets:,})"
    return Recording(
        content.path,
        "ThinkGear bytes" if binary else "ThinkGear hex log",
        StreamInfo(INFO.rate_hz, tuple(hints.pick(content.path, INFO.channels).values()), INFO.headset),
        count / INFO.rate_hz,
        lambda: _chunks(content, binary),
        notes=(*[damage] * bool(counts.stray_bytes), *gap_notes(count - counts.samples, INFO.rate_hz)),
    )


def _holds_frames(data: bytes) -> bool:
    """Far more frames than chance would put in other data."""
    return len(_FRAME.findall(data)) > max(1, len(data) / 1000)


def _chunks(content: Content, binary: bool) -> Iterator[Chunk]:
    decoder = ThinkGearDecoder()
    for data in _bytes(content, binary):
        yield from decoder.feed(data)


def _bytes(content: Content, binary: bool) -> Iterator[bytes]:
    if binary:
        with content.open() as file:
            yield from iter(lambda: file.read(1 << 16), b"")
    else:
        yield from (_from_hex(lines.texts) for lines in line_blocks(content))


def _from_hex(lines: Iterable[str]) -> bytes:
    """A line may start with a time stamp. Lines of anything else, such as a title, are passed over."""
    data = bytearray()
    for line in lines:
        stamp = _STAMP.match(line)
        with suppress(ValueError):
            data += bytes.fromhex(_NOT_DIGITS.sub(" ", line[stamp.end() if stamp else 0 :]))
    return bytes(data)
