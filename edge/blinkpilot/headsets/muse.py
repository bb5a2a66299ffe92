"""Muse headbands. The 2016, 2 and S notify each channel apart; the Athena takes the same commands but not that form."""

import time

from blinkpilot.headsets import athena
from blinkpilot.headsets.connection import Connection, Signs, closed_on_error
from blinkpilot.headsets.packets import Batch
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.ble import BleConnection, Decoder, Peripheral
from blinkpilot.stream import Chunk, StreamInfo


def _characteristic(number: int) -> str:
    return f"273e{number:04x}-4c4d-454d-96be-f03bac821358"


SERVICE = "0000fe8d-0000-1000-8000-00805f9b34fb"
CONTROL, TELEMETRY = _characteristic(0x01), _characteristic(0x0B)
EEG = tuple(_characteristic(number) for number in (0x03, 0x04, 0x05, 0x06))
ATHENA_DATA = _characteristic(0x13), _characteristic(0x14)
UV_PER_COUNT = 2000 / 4096
INFO = StreamInfo(256.0, athena.INFO.channels, "Muse")
SIGNS = Signs("Muse", SERVICE, ble_names=("Muse",))
KEEP_ALIVE_S = 10.0  # without it, some drop the link after about ten minutes

# (command, seconds to wait). h halts, p21 chooses four EEG channels, s and v6 ask for status, d and dc001 start.
_PREPARE = (("h", 0.1), ("p21", 0.0), ("s", 0.0))
_PREPARE_ATHENA = (("v6", 0.2), ("s", 0.2), ("h", 0.2), ("p21", 0.2), ("s", 0.2), ("dc001", 0.05), ("dc001", 0.1))
_START, _START_ATHENA = ("d",), ("L1", "s")  # L1 asks for low latency

_PACKET_SIZE, _PER_PACKET = 20, 12
# Where each value is in the four channels' packets laid end to end, in the order of samples.
_SHIFTS = [12 * (47 - channel * _PER_PACKET - sample) for sample in range(_PER_PACKET) for channel in range(4)]
_MAX_OPEN_GROUPS = 8
_MAX_GAP = 256  # packets (12 s). The link would have timed out long before, so the counter has restarted.


class MuseDecoder:
    """A packet is a counter and twelve 12-bit samples of one channel. Those with the same counter belong together."""

    info = INFO

    def __init__(self) -> None:
        self.batch = Batch(len(EEG), UV_PER_COUNT, zero=2048)
        self._groups: dict[int, dict[str, bytes]] = {}
        self._next = 0

    def feed(self, uuid: str, data: bytes) -> None:
        if uuid == TELEMETRY and len(data) >= 4:
            self.batch.battery(int.from_bytes(data[2:4]) / 512)
        elif uuid in EEG and len(data) == _PACKET_SIZE:
            self._collect(int.from_bytes(data[:2]), uuid, data[2:])
        elif uuid != CONTROL:
            self.batch.reject(len(data))

    def _collect(self, counter: int, uuid: str, values: bytes) -> None:
        group = self._groups.setdefault(counter, {})
        group[uuid] = values
        if len(group) == len(EEG):
            self._decode(counter, self._groups.pop(counter))
        elif len(self._groups) > _MAX_OPEN_GROUPS:
            del self._groups[next(iter(self._groups))]

    def _decode(self, counter: int, group: dict[str, bytes]) -> None:
        missed = (counter - self._next) % 65536
        if missed >= 65536 - _MAX_OPEN_GROUPS and self.batch.counts.samples:
            return  # a repeat, or completed after a later one and so already counted as lost
        self.batch.lose(missed * _PER_PACKET if missed <= _MAX_GAP else round(INFO.rate_hz))
        self._next = counter + 1
        number = int.from_bytes(b"".join(map(group.__getitem__, EEG)))
        self.batch.add([number >> shift & 0xFFF for shift in _SHIFTS])


class MuseConnection(BleConnection):
    def __init__(self, headband: Peripheral, decoder: Decoder) -> None:
        super().__init__(headband, decoder)
        self._kept_alive_s = time.monotonic()

    def read(self) -> list[Chunk]:
        if time.monotonic() - self._kept_alive_s >= KEEP_ALIVE_S:
            self._kept_alive_s = time.monotonic()
            self._peripheral.write(CONTROL, command("k"), stage="stream")
        return super().read()


def command(text: str) -> bytes:
    return bytes([len(text) + 1]) + text.encode() + b"\n"


def expected_info(where: str) -> StreamInfo:
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    with closed_on_error(Peripheral(where, SERVICE, settings.adapter)) as headband:
        is_athena = headband.has(ATHENA_DATA[0])
        headband.subscribe(CONTROL, *(filter(headband.has, ATHENA_DATA) if is_athena else (*EEG, TELEMETRY)))
        for text, wait_s in _PREPARE_ATHENA if is_athena else _PREPARE:
            headband.write(CONTROL, command(text))
            headband.settle(wait_s)
        for text in _START_ATHENA if is_athena else _START:
            headband.write(CONTROL, command(text))
        return MuseConnection(headband, athena.AthenaDecoder(ATHENA_DATA) if is_athena else MuseDecoder())
