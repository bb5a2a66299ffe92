"""The data records of an EDF or BDF file, a block at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf.annotations import decode_list
from blinkpilot.files.edf.header import Header, damaged, parse_header
from blinkpilot.files.limits import MAX_ANNOTATIONS, check_count
from blinkpilot.files.recording import Annotation
from blinkpilot.stream import Floats

_BLOCK_BYTES = 1 << 17
_MAX_RECORD_BYTES = 16_000_000
_MAX_RECORDS = 4_000_000


def checked_header(content: Content) -> Header:
    """The header, with a record count that the file really holds."""
    header = parse_header(content.path, content.head)
    held = (content.size - header.size) // header.record_bytes
    if held < header.record_count:
        raise BlinkpilotError(
            f"{content.path} is cut short: it holds {held} of the {header.record_count} records that its header "
            "lists. Copy it again from the original."
        )
    header = replace(header, record_count=held) if header.record_count < 0 else header
    if not header.record_count:
        raise BlinkpilotError(f"{content.path} holds no samples. Record again.")
    check_count(content.path, header.record_bytes, _MAX_RECORD_BYTES, "bytes in a record")
    check_count(content.path, header.record_count, _MAX_RECORDS, "records")
    return header


def record_blocks(content: Content, header: Header) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """(number of the first record, bytes as (records, bytes in a record))."""
    size = header.record_bytes
    step = max(1, _BLOCK_BYTES // size)
    with content.open() as file:
        if parse_header(content.path, file.read(header.size)).signals != header.signals:
            raise BlinkpilotError(f"{content.path} changed while it was being read. Try again.")
        for first in range(0, header.record_count, step):
            wanted = min(step, header.record_count - first) * size
            if len(data := file.read(wanted)) < wanted:
                raise BlinkpilotError(f"{content.path} was cut short while it was being read. Try again.")
            yield first, np.frombuffer(data, np.uint8).reshape(-1, size)


def read_timeline(content: Content, header: Header) -> tuple[Floats, list[Annotation]]:
    """The second at which each record starts, and the annotations, both on the file's own clock."""
    starts_s = np.arange(header.record_count, dtype=np.float64) * header.record_s
    spans = [span for span, signal in zip(header.spans, header.signals, strict=True) if signal.holds_annotations]
    annotations: list[Annotation] = []
    for first, block in record_blocks(content, header) if spans else ():
        for number, record in enumerate(block, first):
            try:
                entries = decode_list(b"\0".join(record[span].tobytes() for span in spans))
                starts_s[number] = entries[0].onset_s
            except (ValueError, IndexError):
                raise damaged(content.path, f"the annotations of record {number + 1} cannot be read") from None
            annotations += [entry for entry in entries if entry.text]
        check_count(content.path, len(annotations), MAX_ANNOTATIONS, "annotations")
    return starts_s, annotations


def unpack(data: NDArray[np.uint8], sample_bytes: int) -> NDArray[np.int32]:
    """Signed little-endian integers of 2 or 3 bytes."""
    wide = np.zeros((data.size // sample_bytes, 4), np.uint8)
    wide[:, 4 - sample_bytes :] = data.reshape(-1, sample_bytes)
    return wide.view("<i4")[:, 0] >> (8 * (4 - sample_bytes))


def pack(header: Header, rows_uv: Floats, annotation_list: bytes) -> bytes:
    """One record of a file whose last signal is its annotations. Values beyond a signal's range are clipped."""
    signals = header.signals[:-1]
    low_uv, step_uv, low, high = np.array([(s.physical[0], s.step, *s.digital) for s in signals]).T
    digital = np.clip(np.rint((rows_uv - low_uv) / step_uv) + low, low, high)
    data = digital.T.astype("<i4", order="C").view(np.uint8).reshape(-1, 4)[:, : header.sample_bytes].tobytes()
    return data + annotation_list.ljust(header.signals[-1].per_record * header.sample_bytes, b"\0")
