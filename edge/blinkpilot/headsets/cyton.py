"""OpenBCI's Cyton, with or without a Daisy, through its USB dongle.

A packet is A0, a counter, eight 24-bit samples, six auxiliary bytes and C0 to CF. It has no checksum.
"""

import contextlib
import logging
import re
from pathlib import Path

import numpy as np

from blinkpilot.headsets.connection import Connection, LinkError, Signs, closed_on_error
from blinkpilot.headsets.packets import Batch
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.serial_port import SerialPort
from blinkpilot.headsets.transports.wire import WireConnection
from blinkpilot.stream import Chunk, StreamInfo

BAUD = 115_200
UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # at the default gain of 24
# Where OpenBCI's own cap puts them; source.channels says otherwise.
CHANNELS = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4")
SIGNS = Signs("a USB serial chip like a Cyton's dongle", usb_ids=((0x0403, 0x6015),))
REPLY_TIMEOUT_S = 4.0
USB_SERIAL_DEVICES = Path("/sys/bus/usb-serial/devices")

# A stream begins with a few packets left over from the last one, then one of zeros: a dip of millivolts.
OPENING_PACKETS = 16

_SIZE = 33
# Each packet must be followed by the start of another: one time in 16, a cut packet has a stop byte in its place.
_RUN = re.compile(b"(?:\xa0.{31}[\xc0-\xcf](?=\xa0)){1,256}", re.DOTALL)
_TO_SYNCHRONISE = 3  # packets in a row whose counters agree, since A0 and Cx occur in samples too
_COUNTING = bytes(range(256)) * 2
_LUMP_S, _LUMPS_TO_WARN = 0.25, 3


class CytonDecoder:
    """With a Daisy, even packets hold channels 9 to 16 and the odd ones after them 1 to 8, so the rate halves."""

    def __init__(self, daisy: bool, skipped: int = 0) -> None:
        """The first `skipped` good packets give no samples."""
        self.info = StreamInfo(125.0, CHANNELS, "Cyton") if daisy else StreamInfo(250.0, CHANNELS[:8], "Cyton")
        self._daisy, self._batch = daisy, Batch(len(self.info.channels), UV_PER_COUNT)
        self.counts = self._batch.counts
        self._held, self._to_skip = b"", skipped
        self._synchronised = False
        self._next_packet = 0  # the counter, unwrapped
        self._next_pair: int | None = None
        self._upper: list[int] = []  # channels 9 to 16, from the packet just before

    def feed(self, data: bytes) -> list[Chunk]:
        data, at = self._held + data, 0
        while len(data) - at > _SIZE * (1 if self._synchronised else _TO_SYNCHRONISE):
            if packets := self._good_packets(data, at):
                self._synchronised = True
                self._decode_run(data, at, packets)
                at += packets * _SIZE
            elif self._synchronised:
                self._synchronised = False
                self.counts.bad_packets += not _RUN.match(data, at, at + _SIZE + 1)  # otherwise only a gap
            else:
                self.counts.stray_bytes += 1
                at += 1
        self._held = data[at:]
        return self._batch.take()

    def _good_packets(self, data: bytes, at: int) -> int:
        if not (run := _RUN.match(data, at)):
            return 0
        counters = data[at + 1 : run.end() : _SIZE]
        expected = _COUNTING[self._next_packet % 256 if self._synchronised else counters[0] :]
        good = len(counters)
        if not expected.startswith(counters):
            good = next(index for index, counter in enumerate(counters) if counter != expected[index])
        return good if self._synchronised or good >= _TO_SYNCHRONISE else 0

    def _decode_run(self, data: bytes, at: int, packets: int) -> None:
        """Takes packets whose counters follow on from each other."""
        missed = (data[at + 1] - self._next_packet) % 256
        skipped = min(self._to_skip, packets)
        first, self._next_packet = self._next_packet + missed + skipped, self._next_packet + missed + packets
        self._to_skip -= skipped
        # Each value is read with the byte after it, which the shift drops.
        words = np.ndarray((packets, 8), ">i4", data, at + 2, (_SIZE, 3))[skipped:].ravel().tolist()
        values = [word >> 8 for word in words]
        if not self._daisy:
            self._batch.lose(missed)
            self._batch.add(values)
            return
        if missed:
            self._upper = []
        for number, start in enumerate(range(0, len(values), 8), first):
            self._pair(number, values[start : start + 8])

    def _pair(self, number: int, values: list[int]) -> None:
        pair, is_odd = divmod(number, 2)
        if self._next_pair is None:
            self._next_pair = pair + 1  # a stream's first packet is not valid
        elif is_odd and self._upper:
            self._batch.lose(pair - self._next_pair)
            self._batch.add(values + self._upper)
            self._next_pair = pair + 1
        else:
            self._upper = [] if is_odd else values


class CytonConnection(WireConnection):
    _lumps = 0
    _idle = False

    def read(self) -> list[Chunk]:
        chunks = super().read()
        if self._idle and sum(len(chunk.samples) for chunk in chunks) >= _LUMP_S * self.info.rate_hz:
            self._lumps += 1
            if self._lumps == _LUMPS_TO_WARN:
                logging.getLogger(__name__).warning(
                    "The Cyton's data comes in lumps, too late to drive on. Set its dongle's latency_timer to 1, "
                    "under %s: the installer's udev rule does so whenever it is plugged in.",
                    USB_SERIAL_DEVICES,
                )
        self._idle = not chunks
        return chunks


def expected_info(where: str) -> StreamInfo:
    return CytonDecoder(daisy=True).info


def connect(where: str, settings: SourceSettings) -> Connection:
    with closed_on_error(SerialPort(where, BAUD, farewell=b"s")) as port:
        with contextlib.suppress(OSError):  # needs root; otherwise the udev rule has done it
            (USB_SERIAL_DEVICES / Path(where).resolve().name / "latency_timer").write_text("1")
        port.write(b"s")  # opening the port does not reset the board, so it may still be streaming
        for data in port.read_for(1.0):
            if not data:
                break
        banner = _ask(port, b"v", rb"OpenBCI.*\$\$\$")  # soft reset
        _ask(port, b"d", rb"\$\$\$")  # default gain, which the scale assumes
        port.write(b"b")
        return CytonConnection(port, CytonDecoder(daisy=b"On Daisy" in banner, skipped=OPENING_PACKETS))


def _ask(port: SerialPort, command: bytes, answer: bytes) -> bytes:
    port.write(command)
    reply = b""
    for data in port.read_for(REPLY_TIMEOUT_S):
        reply = reply[-1024:] + data
        if b"Failure" in reply:  # the dongle's own words, which also end in $$$
            advice = "Set the board's switch to PC, and check its battery and that both use one radio channel."
            raise LinkError(f"the dongle on {port.path} cannot reach the Cyton", advice, "find")
        if re.search(answer, reply, re.DOTALL):
            return reply
    advice = "Set the dongle's switch to GPIO 6, not RESET, and check that this port is the Cyton's dongle."
    raise LinkError(f"no Cyton answers on {port.path}", advice, "start")
