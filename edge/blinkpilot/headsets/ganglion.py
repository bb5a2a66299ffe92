"""OpenBCI's Ganglion. A packet is an ID, then two samples of four channels in 18- or 19-bit fields."""

from blinkpilot.headsets.connection import Connection, Signs, closed_on_error
from blinkpilot.headsets.packets import Batch, bit_fields
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.ble import BleConnection, Peripheral
from blinkpilot.stream import StreamInfo

SERVICE = "0000fe84-0000-1000-8000-00805f9b34fb"
DATA, COMMAND = (f"2d30c08{part}-f39f-4ce6-923f-3484ea480596" for part in "23")
SOFTWARE_REVISION = "00002a28-0000-1000-8000-00805f9b34fb"
UV_PER_COUNT = 1.2e6 / (8388607 * 1.5 * 51)
INFO = StreamInfo(200.0, ("Fp1", "Fp2", "Ch3", "Ch4"), "Ganglion")  # source.channels says where they really are
SIGNS = Signs("OpenBCI Ganglion", SERVICE, ble_names=("Ganglion", "Simblee"))

_PACKET_SIZE, _LAST_SAMPLE_ID = 20, 200  # higher IDs carry impedances and text
_BRIDGED_SAMPLES = 4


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

    A lost packet leaves a wrong offset until the next ID 0, where the signal steps back. After a short loss the
    step is small. After a longer one it could pass for a blink, so samples are dropped until then.
    """

    _last: list[int] | None = None  # in counts

    def _decode(self, data: bytes) -> None:
        place = data[0] and 2 * ((data[0] - 1) % 100) + 1  # in the cycle's 201 samples
        missed = (place - self._next) % 201
        self._next = place + (2 if place else 1)
        self.batch.lose(missed)
        if not place:
            self._last = bit_fields(data[1:13], 24, signed=True)
            self.batch.add(self._last)
        elif self._last is None or missed > _BRIDGED_SAMPLES:
            self._last = None
            self.batch.lose(2)
        else:
            width = 18 if data[0] <= 100 else 19
            # The sign is the lowest bit. In a fall of hundreds of µV the top bit differs from it.
            falls = [field - ((field & 1) << width) for field in bit_fields(data[1 : 1 + width], width)]
            for sample in (falls[:4], falls[4:]):
                self._last = [value - fall for value, fall in zip(self._last, sample, strict=True)]
                self.batch.add(self._last)


def expected_info(where: str) -> StreamInfo:
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    with closed_on_error(Peripheral(where, SERVICE, settings.adapter)) as board:
        firmware_3 = board.has(SOFTWARE_REVISION) and board.read(SOFTWARE_REVISION).startswith(b"3")
        board.subscribe(DATA)
        board.write(COMMAND, b"b")
        return BleConnection(board, GanglionDecoder() if firmware_3 else DeltaDecoder())
