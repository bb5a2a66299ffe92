"""The Muse S Athena's data: every sensor in one stream.

A packet is its length, eight bytes of counter and clock, then blocks. A block is a tag, its own counter, three
more bytes, and data whose size the tag decides.
"""

from collections.abc import Collection

from blinkpilot.headsets.packets import Batch, bit_fields
from blinkpilot.stream import StreamInfo

UV_PER_COUNT = 1450 / 16383
INFO = StreamInfo(256.0, ("TP9", "AF7", "AF8", "TP10"), "MuseAthena")

_PACKET_HEADER, _BLOCK_HEADER = 9, 5
_EEG_CHANNELS = {0x11: 4, 0x12: 8}  # the second half of eight are auxiliary inputs
_BATTERY_TAGS = (0x98, 0x88)  # newer firmware sends the second
_DATA_SIZES = {0x11: 28, 0x12: 28, 0x34: 30, 0x35: 40, 0x36: 40, 0x47: 36, 0x53: 24, 0x88: 20, 0x98: 20}


class AthenaDecoder:
    """Gaps come from the EEG blocks' counter: packets hold 8 to 28 samples, so theirs cannot say how many are gone."""

    info = INFO

    def __init__(self, characteristics: Collection[str]) -> None:
        self.batch = Batch(len(INFO.channels), UV_PER_COUNT, zero=8192)
        self._characteristics = characteristics
        self._next = 0

    def feed(self, uuid: str, data: bytes) -> None:
        while data and uuid in self._characteristics:
            if not _PACKET_HEADER + _BLOCK_HEADER <= data[0] <= len(data):
                self.batch.reject(len(data))
                return
            self._blocks(data[_PACKET_HEADER : data[0]])
            data = data[data[0] :]

    def _blocks(self, blocks: bytes) -> None:
        at = 0
        while at < len(blocks):
            tag, start = blocks[at], at + _BLOCK_HEADER
            if tag not in _DATA_SIZES or (end := start + _DATA_SIZES[tag]) > len(blocks):
                self.batch.reject(len(blocks) - at)  # nothing says where the next block starts
                return
            if tag in _EEG_CHANNELS:
                self._eeg(blocks[at + 1], blocks[start:end], _EEG_CHANNELS[tag])
            elif tag in _BATTERY_TAGS:
                self.batch.battery(int.from_bytes(blocks[start : start + 2], "little") / 256)
            at = end

    def _eeg(self, counter: int, data: bytes, channels: int) -> None:
        values = bit_fields(data, 14, "little")
        self.batch.lose((counter - self._next) % 256 * len(values) // channels)
        self._next = counter + 1
        self.batch.add(values if channels == len(INFO.channels) else values[:4] + values[8:12])
