"""The data records of an EDF or BDF file, a block at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf.annotations import decode_list
from blinkpilot.files.edf.header import Header, damaged, parse_header
from blinkpilot.files.limits import MAX_ANNOTATIONS, check_count
from blinkpilot.files.recording import Annotation, no_samples
from blinkpilot.stream import Floats

_BLOCK_BYTES = 1 << 17
_MAX_RECORD_BYTES = 16_000_000
_MAX_RECORDS = 4_000_000


def checked_header(content: Content) -> Header:
    """The header, with the count of the whole records that the file holds: a crash leaves its own count wrong."""
    header = parse_header(content.path, content.head)
    header = replace(header, record_count=(content.size - header.size) // header.record_bytes)
    if header.record_count <= 0 and content.size > header.size:
        raise BlinkpilotError(f"{content.path} is cut short, inside its first record. Copy it again from the original.")
    if header.record_count <= 0:
        raise no_samples(content.path)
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


def read_timeline(content: Content) -> tuple[Header, Floats, list[Annotation]]:
    """The header, the second at which each record starts, and the annotations, both on the file's own clock.

    The header counts only the sound records: a power cut can leave zeros, or anything, in place of the last ones.
    """
    header, listed = checked_header(content), parse_header(content.path, content.head).record_count
    starts_s = np.arange(header.record_count, dtype=np.float64) * header.record_s
    spans = [span for span, signal in zip(header.spans, header.signals, strict=True) if signal.holds_annotations]
    annotations: list[Annotation] = []
    sound = 0 if spans or listed < header.record_count else header.record_count
    for first, block in () if sound else record_blocks(content, header):
        for number, record in enumerate(block, first):
            try:
                entries = _entries(record, spans)
            except ValueError:
                at_end = number >= listed or number == header.record_count - 1 or not record[spans[0]].any()
                if not at_end:
                    raise _unreadable(content, number) from None
                continue
            if spans and sound < number:
                raise _unreadable(content, sound)
            if entries:
                starts_s[number] = entries[0].onset_s
            sound = number + 1 if spans or number < listed or record.any() else sound
            annotations += [entry for entry in entries if entry.text]
        check_count(content.path, len(annotations), MAX_ANNOTATIONS, "annotations")
    if not sound:
        raise _unreadable(content, 0) if spans else no_samples(content.path)
    return replace(header, record_count=sound), starts_s[:sound], annotations


def ending_notes(content: Content, header: Header) -> list[str]:
    """How the file's end differs from what its own header lists."""
    listed, count, notes = parse_header(content.path, content.head).record_count, header.record_count, []
    if listed > count:
        notes.append(f"it is cut short: it holds {count} of the {listed} records that its header lists")
    if spare := content.size - header.size - count * header.record_bytes:
        notes.append(f"left out {spare:,} bytes after the last complete record")
    if listed < count:
        notes.append(f"it was not closed properly: its header lists {listed} records, and all {count} were read")
    return notes


def _entries(record: NDArray[np.uint8], spans: list[slice]) -> list[Annotation]:
    entries = decode_list(b"\0".join(record[span].tobytes() for span in spans))
    if spans and not entries:
        raise ValueError("no start time")
    return entries


def _unreadable(content: Content, number: int) -> BlinkpilotError:
    return damaged(content.path, f"the annotations of record {number + 1} cannot be read")


def signal_blocks(content: Content, header: Header, places: Sequence[int]) -> Iterator[NDArray[np.int32]]:
    """The stored integers of signals that share a rate, as (samples, signals)."""
    spans = header.spans
    for _, block in record_blocks(content, header):
        yield np.stack([unpack(block[:, spans[at]], header.sample_bytes) for at in places], axis=1)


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
