import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets import muse
from blinkpilot.headsets.athena import AthenaDecoder
from blinkpilot.headsets.connection import Counts
from blinkpilot.headsets.muse import MuseDecoder
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources.link import Link
from tests.fakes import headsets, wire_formats
from tests.fakes.bluez import FakeBluez
from tests.fakes.listening import noise, notify, samples_of, stream, with_gaps
from tests.fakes.wire_formats import Packet, muse_uuid

SIGNAL = noise(1200, 4)
EEG_PACKETS = [packet for packet in wire_formats.muse(SIGNAL, first_counter=65_500) if packet.uuid != muse_uuid(0x0B)]


def test_a_known_packet():
    data = bytes.fromhex("0007 5721c05249066af2314058998042fe2c779d")
    got = samples_of(notify(MuseDecoder(), [Packet(0, muse_uuid(number), data) for number in (3, 4, 5, 6)]))
    assert (got[:, 0] / 0.48828125 + 2048).tolist() == [
        1394,
        448,
        1316,
        2310,
        1711,
        561,
        1029,
        2201,
        2052,
        766,
        711,
        1949,
    ]


def test_commands_are_framed_by_their_length():
    assert [muse.command(text).hex() for text in ("d", "v1", "p21")] == ["02640a", "0376310a", "047032310a"]


@given(st.sets(st.integers(4, 395), max_size=30), st.integers(0, 3))
def test_channels_are_joined_by_counter_through_losses_a_late_channel_and_the_wrap(lost, late):
    kept = [index for index in range(400) if index not in lost]
    arrival = sorted(kept, key=lambda index: index + 9 * (index % 4 == late))
    got = with_gaps(notify(MuseDecoder(), [EEG_PACKETS[index] for index in arrival]))
    gaps = np.isin(np.arange(1200) // 12, [index // 4 for index in lost])
    np.testing.assert_allclose(got, np.where(gaps[:, None], np.nan, SIGNAL), atol=0.25)


def test_a_repeated_packet_is_dropped_and_a_restarted_counter_is_a_break():
    chunks = notify(MuseDecoder(), EEG_PACKETS[200:208] + EEG_PACKETS[204:208] + EEG_PACKETS[:4])
    assert [(chunk.lost, len(chunk.samples)) for chunk in chunks] == [(0, 24), (256, 12)]


def test_keep_alives_are_sent_while_it_streams(bus, monkeypatch):
    monkeypatch.setattr(muse, "KEEP_ALIVE_S", 0.05)
    headset = headsets.Muse(wire_formats.muse(SIGNAL))
    with FakeBluez(bus, headset), Link(SourceSettings(address="muse:muse-1a2b")) as link:
        stream(link, lambda _: headset.commands.count(b"\x02k\n") >= 2)
    assert headset.commands[:6] == [muse.command(text) for text in ("h", "p21", "s", "d", "k", "k")]


def _athena():
    return AthenaDecoder(muse.ATHENA_DATA)


def test_a_real_athena_capture(data):
    lines = (line.split("\t") for line in (data / "captures" / "muse_athena_p21.tsv").read_text().splitlines())
    decoder = _athena()
    chunks = notify(decoder, [Packet(0, uuid, bytes.fromhex(value)) for _, uuid, value in lines])
    assert decoder.batch.counts == Counts(samples=3883 * 4, summaries=60)
    counts = samples_of(chunks)[:2] * 16383 / 1450 + 8192
    np.testing.assert_allclose(counts, [[8192, 8192, 8191, 8191], [8082, 8078, 8222, 8220]])
    assert all(88 < chunk.battery_percent < 89 for chunk in chunks if not len(chunk.samples))


@given(st.sets(st.integers(1, 73), max_size=30), st.booleans())
def test_athena_gaps_come_from_the_counter_and_packets_may_share_a_notification(lost, joined):
    packets = [packet for index, packet in enumerate(wire_formats.athena(SIGNAL)) if index not in lost]
    if joined:
        packets = [Packet(0, muse_uuid(0x13), b"".join(packet.data for packet in packets))]
    gaps = np.isin(np.arange(1200) // 16, list(lost))
    np.testing.assert_allclose(
        with_gaps(notify(_athena(), packets)), np.where(gaps[:, None], np.nan, SIGNAL), atol=0.05
    )


@pytest.mark.parametrize(
    ("tail", "battery", "bad_packets"), [(b"\x88" + bytes(4) + b"\x00\x32" + bytes(18), [50], 0), (b"\x77" * 9, [], 1)]
)
def test_athena_blocks_of_eight_channels_optics_battery_and_no_known_size(tail, battery, bad_packets):
    eeg = b"\x12" + bytes(4) + wire_formats.pack(8192 + np.arange(16), 14, "little")
    body = bytes(8) + b"\x34" + bytes(34) + eeg + tail
    decoder = _athena()
    chunks = notify(decoder, [Packet(0, muse_uuid(0x14), bytes([len(body) + 1]) + body)])
    np.testing.assert_allclose(samples_of(chunks) * 16383 / 1450, [[0, 1, 2, 3], [8, 9, 10, 11]])
    assert [chunk.battery_percent for chunk in chunks[1:]] == battery
    assert decoder.batch.counts.bad_packets == bad_packets
