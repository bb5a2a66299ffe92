"""OpenBCI's Ganglion. A packet is an ID, then two samples of four channels in 18- or 19-bit fields."""

import re
from collections import deque
from functools import cache
from operator import add, sub

import numpy as np

from blinkpilot.headsets.connection import Connection, Signs, closed_on_error
from blinkpilot.headsets.packets import Batch, bit_fields
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.ble import BleConnection, Peripheral
from blinkpilot.stream import Floats, StreamInfo

SERVICE = "0000fe84-0000-1000-8000-00805f9b34fb"
DATA, COMMAND = (f"2d30c08{part}-f39f-4ce6-923f-3484ea480596" for part in "23")
SOFTWARE_REVISION = "00002a28-0000-1000-8000-00805f9b34fb"
UV_PER_COUNT = 1.2e6 / (8388607 * 1.5 * 51)
INFO = StreamInfo(200.0, ("Fp1", "Fp2", "Ch3", "Ch4"), "Ganglion")  # source.channels says where they really are
SIGNS = Signs("OpenBCI Ganglion", SERVICE, ble_names=("Ganglion", "Simblee"))

_PACKET_SIZE, _LAST_SAMPLE_ID = 20, 200  # higher IDs carry impedances and text
_CYCLE = 201  # samples, on firmware 2
_HUM_PERIOD = 20  # samples: whole cycles of both mains frequencies
_SHIFT_KEPT = 0.995  # from one packet to the next: it fades in about two seconds
_NAME = re.compile(r"ganglion(?:-| [0-9.]+ \()([0-9a-f]{4})\)?")


class GanglionDecoder:
    """Firmware 3: a field is the top bits of a sample. IDs count from 0 to 99, plus 100 for 19-bit fields."""

    info = INFO

    def __init__(self) -> None:
        self.batch = Batch(4, UV_PER_COUNT)
        self._next = 0  # the place in the cycle of IDs that should come next

    def feed(self, uuid: str, data: bytes) -> None:
        if data and data[0] > _LAST_SAMPLE_ID:
            return
        if len(data) == _PACKET_SIZE:
            self._decode(data)
        else:
            self.batch.reject(len(data))

    def _decode(self, data: bytes) -> None:
        if data[0] == _LAST_SAMPLE_ID:
            self.batch.reject(len(data))
            return
        place, width = data[0] % 100, 18 if data[0] < 100 else 19
        self.batch.lose(2 * ((place - self._next) % 100))
        self._next = place + 1
        self.batch.add([field << (24 - width) for field in bit_fields(data[1 : 1 + width], width, signed=True)])


class DeltaDecoder(GanglionDecoder):
    """Firmware 2: ID 0 is one whole sample, and the 100 packets after it say how far each sample falls.

    After a loss the level is a guess, until the next ID 0 gives the true one. A step there would end a pulse as long
    as a blink. So the signal goes on from the guess, and its shift from the truth fades slowly.
    """

    def __init__(self) -> None:
        super().__init__()
        self._recent: deque[list[int]] = deque(maxlen=_HUM_PERIOD)  # in counts, with guesses for those lost
        self._shift = [0] * 4  # of `_recent` from the truth, as far as is known
        self._guessed = False  # since the last whole sample

    def _decode(self, data: bytes) -> None:
        place = data[0] and 2 * ((data[0] - 1) % 100) + 1
        missed = (place - self._next) % _CYCLE
        self._next = place + (2 if place else 1)
        if missed and self._recent:
            self.batch.lose(missed)
            self._recent.extend(self._guess(missed))
            self._guessed = True
        if not place:
            self._add_whole(bit_fields(data[1:13], 24, signed=True))
        elif self._recent:
            self._add_falls(data, 18 if data[0] <= 100 else 19)

    def _add_whole(self, truth: list[int]) -> None:
        if self._guessed:
            self._shift = list(map(sub, self._guess(1)[0], truth))
            self._guessed = False
        self._recent.append(list(map(add, truth, self._shift)))
        self.batch.add(self._recent[-1])

    def _add_falls(self, data: bytes, width: int) -> None:
        # The sign is the lowest bit. In a fall of hundreds of µV the top bit differs from it.
        falls = [field - ((field & 1) << width) for field in bit_fields(data[1 : 1 + width], width)]
        if any(self._shift):
            falls[:4] = map(add, falls, self._fade())
        first = list(map(sub, self._recent[-1], falls))
        second = list(map(sub, first, falls[4:]))
        self._recent += first, second
        self.batch.add(first + second)

    def _fade(self) -> list[int]:
        """Lessens the shift, and says by how much."""
        before, self._shift = self._shift, [int(shift * _SHIFT_KEPT) for shift in self._shift]
        return list(map(sub, before, self._shift))

    def _guess(self, count: int) -> list[list[int]]:
        """The next samples, if only the hum went on. Hum can be larger than a blink, so it cannot be left out."""
        if len(self._recent) < _HUM_PERIOD:
            return [self._recent[-1]] * count
        hum = _hum_finder() @ np.array(self._recent)
        return (hum[np.arange(count) % _HUM_PERIOD] - hum[-1] + self._recent[-1]).round().astype(int).tolist()


@cache
def _hum_finder() -> Floats:
    """Takes one period of samples to the hum in them, which the next period repeats."""
    t_s = np.arange(_HUM_PERIOD) / INFO.rate_hz
    hum = np.array([wave(2 * np.pi * hz * t_s) for hz in (50, 60) for wave in (np.sin, np.cos)]).T
    return hum @ np.linalg.pinv(np.column_stack((hum, np.vander(t_s / t_s[-1], 4))))[:4]


def name_key(name: str) -> str:
    """Firmware 3.0.2 renames Ganglion-1a2b to Ganglion 1.3 (1a2b). It is the same board, so either name finds it."""
    match = _NAME.fullmatch(name.casefold())
    return f"ganglion-{match[1]}" if match else name.casefold()


def expected_info(where: str) -> StreamInfo:
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    with closed_on_error(Peripheral(where, SERVICE, settings.adapter, name_key)) as board:
        firmware_3 = board.has(SOFTWARE_REVISION) and board.read(SOFTWARE_REVISION).startswith(b"3")
        board.subscribe(DATA)
        board.write(COMMAND, b"b")
        return BleConnection(board, GanglionDecoder() if firmware_3 else DeltaDecoder())
