"""A MindWave Mobile 2 in BLE mode. Its notifications are not ThinkGear frames, and have no counter or checksum."""

import struct

import numpy as np

from blinkpilot.headsets.connection import Connection, Signs, closed_on_error
from blinkpilot.headsets.packets import Batch
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import BANDS, INFO, UV_PER_COUNT, summary_chunk
from blinkpilot.headsets.transports.ble import BleConnection, Peripheral
from blinkpilot.stream import Chunk, StreamInfo

SERVICE, COMMAND, SUMMARY, RAW = (f"039aff{part}-2c94-11e3-9e06-0002a5d5c51b" for part in ("f0", "a0", "f8", "f4"))
SIGNS = Signs("MindWave Mobile 2", SERVICE, ble_names=("MindWave",))

_RAW_ON, _SUMMARY_ON = 0x15, 0x17
_METERS, _BANDS_OF_TYPE = 0xEA, {0xEB: BANDS[:4], 0xEC: BANDS[4:]}
_PACKET_SIZE, _RAW_VALUES = 20, struct.Struct(">10h")


class MindWaveBleDecoder:
    info = INFO

    def __init__(self) -> None:
        self.batch = Batch(1, UV_PER_COUNT)

    def feed(self, uuid: str, data: bytes) -> None:
        if len(data) != _PACKET_SIZE:
            self.batch.reject(len(data))
            self.batch.lose(_PACKET_SIZE // 2 if uuid == RAW else 0)
        elif uuid == RAW:
            self.batch.add(_RAW_VALUES.unpack(data))
        elif data[2] == _METERS:
            self.batch.report(summary_chunk(poor_signal=data[6], attention=data[8], meditation=data[10]))
        elif bands := _BANDS_OF_TYPE.get(data[2]):
            powers = (int.from_bytes(data[at : at + 3]) for at in (5, 9, 13, 17))
            self.batch.report(Chunk(np.empty((0, 1)), readings=dict(zip(bands, powers, strict=True))))


def command(operation: int) -> bytes:
    body = bytes([0x01, operation]).ljust(18, b"\0")
    return bytes([0x77, *body, 255 - sum(body) % 256])


def expected_info(where: str) -> StreamInfo:
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    with closed_on_error(Peripheral(where, SERVICE, settings.adapter)) as headset:
        headset.subscribe(SUMMARY, RAW)
        for operation in (_SUMMARY_ON, _RAW_ON):
            headset.write(COMMAND, command(operation), response=True)
        return BleConnection(headset, MindWaveBleDecoder())
