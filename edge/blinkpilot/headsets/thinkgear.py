"""NeuroSky's ThinkGear serial protocol. A frame is AA AA, a length, rows of (code, value), and a checksum."""

import re
import struct
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from blinkpilot.headsets.connection import Counts
from blinkpilot.stream import Chunk, StreamInfo

RATE_HZ = 512
UV_PER_COUNT = 1.8e6 / 4096 / 2000
INFO = StreamInfo(float(RATE_HZ), ("Fp1",), "MindWave")
BANDS = ("delta", "theta", "low_alpha", "high_alpha", "low_beta", "high_beta", "low_gamma", "mid_gamma")
NO_CONTACT = 200  # the poor-signal value, which is 0 when clean
NOT_WORN = frozenset({29, 54, 55, 56, 80, 81, 82, 107, NO_CONTACT})  # it is a set of codes more than a scale

_POOR_SIGNAL, _ATTENTION, _MEDITATION, _EXTENDED, _RAW, _BANDS = 0x02, 0x04, 0x05, 0x55, 0x80, 0x83
_RAW_HEADER, _RAW_SIZE = b"\xaa\xaa\x04\x80\x02", 8
_RAW_FRAME = struct.Struct(">5xhB")
_RAW_TAIL_SUM = 255 - 0x80 - 0x02  # what a raw frame's value and checksum add up to, mod 256
_RAW_RUN = re.compile(b"(?:%s...){1,512}" % _RAW_HEADER, re.DOTALL)  # bounded, since damage makes us rescan it
_HEADER = re.compile(rb"\xaa\xaa[\x00-\xa9]|\xaa{1,2}\Z")
_NO_SAMPLES = np.empty((0, 1))


class ThinkGearDecoder:
    """Bytes to chunks, with the same samples, gaps and summaries however the bytes are split.

    A summary is a chunk without samples, at its place in the stream. The protocol has no counter: `Chunk.lost`
    is judged from the size of damaged stretches. Frames that vanish whole show only as fewer than 512 samples
    between summaries; nothing says where they were, so they are in `counts` alone.
    """

    info = INFO

    def __init__(self) -> None:
        self.counts = Counts()
        self.other_rows: dict[int, bytes] = {}  # the latest of each code not decoded here, such as a dongle's replies
        self._held = b""  # what may be the start of a frame
        self._damaged_bytes = 0  # since the last sample
        self._due: int | None = None  # samples, read or lost, that there should have been by the last summary

    def feed(self, data: bytes) -> list[Chunk]:
        data, at = self._held + data, 0
        chunks: list[Chunk] = []
        while at < len(data):
            used = self._raw_run(data, at, chunks) or self._stray(data, at) or self._frame(data, at, chunks)
            if not used:
                break
            at += used
        self._held = data[at:]
        return chunks

    def _raw_run(self, data: bytes, at: int, chunks: list[Chunk]) -> int:
        """Decodes consecutive good raw frames, which are 99 % of the stream. Returns the bytes used.

        Live, a run is some 15 frames and the processor's caches are cold: this loop then beats NumPy.
        """
        run = _RAW_RUN.match(data, at)
        values_uv = []
        for value, checksum in _RAW_FRAME.iter_unpack(run[0] if run else b""):
            if ((value >> 8) + value + checksum) & 0xFF != _RAW_TAIL_SUM:
                break
            values_uv.append(value * UV_PER_COUNT)
        if values_uv:
            chunks.append(self._samples(values_uv))
        return len(values_uv) * _RAW_SIZE

    def _stray(self, data: bytes, at: int) -> int:
        """Skips to the next header, or to what may be the start of one. Returns the bytes used."""
        header = _HEADER.search(data, at)
        size = (header.start() if header else len(data)) - at
        self._skip(size)
        return size

    def _frame(self, data: bytes, at: int, chunks: list[Chunk]) -> int:
        """Decodes any one frame. Returns the bytes used, or 0 if it has not all arrived."""
        if at + 3 > len(data) or at + (size := data[at + 2] + 4) > len(data):
            return 0
        payload = data[at + 3 : at + size - 1]
        if data[at + size - 1] != _checksum(payload):
            self.counts.bad_packets += 1
            self._skip(1)  # a cut frame has the next one inside it
            return 1
        rows = dict(_rows(payload))
        if len(raw := rows.pop(_RAW, b"")) == 2:
            chunks.append(self._samples([int.from_bytes(raw, signed=True) * UV_PER_COUNT]))
        if _POOR_SIGNAL in rows:
            chunks.append(self._summary(rows))
        else:
            self.other_rows |= rows
        return size

    def _skip(self, size: int) -> None:
        self.counts.stray_bytes += size
        self._damaged_bytes += size

    def _samples(self, values_uv: list[float]) -> Chunk:
        lost = -(-self._damaged_bytes // _RAW_SIZE) if self.counts.samples else 0
        self._damaged_bytes = 0
        self.counts.samples += len(values_uv)
        self.counts.lost_samples += lost
        return Chunk(np.array(values_uv).reshape(-1, 1), lost)

    def _summary(self, rows: dict[int, bytes]) -> Chunk:
        self.counts.summaries += 1
        bands = rows.get(_BANDS, b"")
        powers = [int.from_bytes(bands[at : at + 3]) for at in range(0, 24, 3)] if len(bands) == 24 else []
        if powers:  # only the once-a-second summary has them
            self._count_missing()
        attention, meditation = (rows.get(code, b"\0")[0] for code in (_ATTENTION, _MEDITATION))
        return summary_chunk(rows[_POOR_SIGNAL][0], attention, meditation, powers)

    def _count_missing(self) -> None:
        seen = self.counts.samples + self.counts.lost_samples
        if self._due is None or not self.counts.samples:
            self._due = seen
        else:
            self._due += RATE_HZ
            self.counts.lost_samples += max(0, self._due - seen)
            self._due = max(self._due, seen - RATE_HZ)  # a surplus excuses at most one second


def summary_chunk(poor_signal: int, attention: int, meditation: int, bands: Sequence[int] = ()) -> Chunk:
    """Attention and meditation are left out when they are not fresh.

    The chip repeats their last values while the signal is poor, and sends 0 when it could not compute them.
    """
    readings = {"poor_signal": poor_signal} | dict(zip(BANDS, bands, strict=False))
    if poor_signal == 0:
        meters = {"attention": attention, "meditation": meditation}
        readings |= {name: value for name, value in meters.items() if 1 <= value <= 100}
    contact = 0.0 if poor_signal in NOT_WORN else max(0.0, 1 - poor_signal / NO_CONTACT)
    return Chunk(_NO_SAMPLES, contact=(contact,), readings=readings)


def _rows(payload: bytes) -> Iterator[tuple[int, bytes]]:
    """Rows at extended level 0. One that runs past the payload, as a Mobile+ sends on connecting, ends them."""
    at = 0
    while True:
        code_at = len(payload) - len(payload[at:].lstrip(bytes([_EXTENDED])))
        if code_at + 1 >= len(payload):
            return
        code = payload[code_at]
        start, size = (code_at + 1, 1) if code < 0x80 else (code_at + 2, payload[code_at + 1])
        if start + size > len(payload):
            return
        if code_at == at:
            yield code, payload[start : start + size]
        at = start + size


def _checksum(payload: bytes) -> int:
    return 255 - sum(payload) % 256


def encode_frame(payload: bytes) -> bytes:
    return bytes([0xAA, 0xAA, len(payload), *payload, _checksum(payload)])


def encode_raw(counts: ArrayLike) -> bytes:
    """One frame for each value in counts (µV / UV_PER_COUNT), rounded, and clipped as the headset clips."""
    values = np.clip(np.rint(np.ravel(counts)), -2048, 2047).astype(">i2")
    frames = np.empty((len(values), _RAW_SIZE), np.uint8)
    frames[:, :5] = list(_RAW_HEADER)
    frames[:, 5:7] = values.view(np.uint8).reshape(-1, 2)
    frames[:, 7] = _RAW_TAIL_SUM - frames[:, 5] - frames[:, 6]
    return frames.tobytes()


def encode_summary(poor_signal: int, attention: int = 0, meditation: int = 0, bands: Sequence[int] = (0,) * 8) -> bytes:
    """The frame that a headset sends after every 512 samples."""
    powers = b"".join(int(power).to_bytes(3) for power in bands)
    rows = [_POOR_SIGNAL, poor_signal, _BANDS, len(powers), *powers, _ATTENTION, attention, _MEDITATION, meditation]
    return encode_frame(bytes(rows))
