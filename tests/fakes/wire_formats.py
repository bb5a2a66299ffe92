"""Signals in µV as each headset would send them. Written with integers, and with no constant from the decoders."""

from typing import NamedTuple

import numpy as np

from blinkpilot.headsets.thinkgear import encode_raw, encode_summary

MINDWAVE_UV, CYTON_UV, GANGLION_UV, MUSE_UV, ATHENA_UV = 0.2197265625, 0.0223517445, 0.00186995, 0.48828125, 0.08850638
GANGLION_DATA = "2d30c082-f39f-4ce6-923f-3484ea480596"


class Packet(NamedTuple):
    due_s: float
    uuid: str | None  # None on a serial link
    data: bytes


def muse_uuid(number):
    return f"273e{number:04x}-4c4d-454d-96be-f03bac821358"


def mindwave_uuid(part):
    return f"039aff{part}-2c94-11e3-9e06-0002a5d5c51b"


def pack(values, width, order="big"):
    values = [int(value) % 2**width for value in np.ravel(values)]
    shifts = range(0, width * len(values), width)
    number = sum(value << shift for value, shift in zip(values[:: -1 if order == "big" else 1], shifts, strict=True))
    return number.to_bytes(width * len(values) // 8, order)


def _groups(samples_uv, uv_per_count, size):
    """(index, counts) of each whole group of `size` samples."""
    counts = np.rint(samples_uv / uv_per_count).astype(int)
    return enumerate(counts[: len(counts) // size * size].reshape(-1, size, counts.shape[1]))


def thinkgear(samples_uv):
    return [
        Packet((index + 1) / 64, None, encode_raw(counts) + (encode_summary(0, 50, 50) if index % 64 == 7 else b""))
        for index, counts in _groups(samples_uv, MINDWAVE_UV, 8)
    ]


def mindwave_ble(samples_uv):
    packets = []
    for index, counts in _groups(samples_uv, MINDWAVE_UV, 10):
        packets.append(Packet((index + 1) / 51.2, mindwave_uuid("f4"), pack(counts, 16)))
        if index % 51 == 7:
            summary = bytes.fromhex("00 00 EA 00 00 02 00 04 40 05 2F").ljust(20, b"\0")
            packets.append(Packet((index + 1) / 51.2, mindwave_uuid("f8"), summary))
    return packets


def cyton(samples_uv):
    """With 16 channels, a Daisy's two packets for each sample."""
    rows = samples_uv if samples_uv.shape[1] == 8 else np.roll(samples_uv, 8, axis=1).reshape(-1, 8)
    return [
        Packet((index + 1) / 250, None, bytes([0xA0, index % 256]) + pack(counts, 24) + bytes(6) + b"\xc0")
        for index, counts in _groups(rows, CYTON_UV, 1)
    ]


# As in real logs: five packets left over from the stream before, then zeros with the counter restarted.
CYTON_OPENING = [
    Packet(0, None, bytes([0xA0, counter]) + pack([value] * 8, 24) + bytes(6) + b"\xc0")
    for counter, value in [*((counter, 700_000) for counter in range(83, 88)), (255, 0)]
]


def _sign_in_lowest_bit(counts):
    return counts & ~1 | (counts < 0)


def ganglion_3(samples_uv, width=19):
    return [
        _ganglion(index, index % 100 + 100 * (width - 18), pack(_sign_in_lowest_bit(counts >> (24 - width)), width))
        for index, counts in _groups(samples_uv, GANGLION_UV, 2)
    ]


def ganglion_2(samples_uv, width=19):
    packets = []
    for _, counts in _groups(samples_uv, GANGLION_UV, 201):
        packets.append(_ganglion(len(packets), 0, pack(counts[0], 24)))
        for place, falls in enumerate(_sign_in_lowest_bit(-np.diff(counts, axis=0)).reshape(100, 8), start=1):
            packets.append(_ganglion(len(packets), place + 100 * (width - 18), pack(falls, width)))
    return packets


def _ganglion(index, packet_id, fields):
    return Packet((index + 1) / 100, GANGLION_DATA, bytes([packet_id]) + fields.ljust(19, b"\0"))


def muse(samples_uv, first_counter=0):
    """Channels in the order that a real one was seen to use, and 80 % of battery now and then."""
    packets = []
    for index, counts in _groups(samples_uv, MUSE_UV, 12):
        due_s, counter = (index + 1) * 12 / 256, pack(first_counter + index, 16)
        values = np.clip(counts + 2048, 0, 4095)
        packets += [
            Packet(due_s, muse_uuid(3 + column), counter + pack(values[:, column], 12)) for column in (3, 2, 0, 1)
        ]
        if index % 20 == 2:
            packets.append(Packet(due_s, muse_uuid(0x0B), (counter + pack(80 * 512, 16)).ljust(20, b"\0")))
    return packets


def athena(samples_uv):
    """Four EEG blocks and one of motion in each packet, and 80 % of battery now and then, under either tag."""
    packets = []
    for index, counts in _groups(samples_uv, ATHENA_UV, 16):
        fours = enumerate(np.clip(counts + 8192, 0, 16383).reshape(4, -1), start=4 * index)
        blocks = [bytes([0x11, number % 256, 0, 0, 0]) + pack(four, 14, "little") for number, four in fours]
        blocks.insert(index % 4, b"\x47" + bytes(40))
        if index % 4 == 2:
            blocks.insert(
                1, bytes([0x88 if index % 8 == 2 else 0x98]) + bytes(4) + pack(80 * 256, 16, "little") + bytes(18)
            )
        body = pack(index, 16, "little") + bytes(6) + b"".join(blocks)
        packets.append(Packet((index + 1) / 16, muse_uuid(0x13), bytes([len(body) + 1]) + body))
    return packets
