"""The MindWave's other ways in: BLE mode, and the white one's dongle."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets import mindwave_usb
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.mindwave_ble import RAW, SUMMARY, MindWaveBleDecoder
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources import opening
from blinkpilot.sources.link import Down, Link, Up
from tests.fakes import headsets, wire_formats
from tests.fakes.listening import noise, notify, wait_for, with_gaps
from tests.fakes.serial_port import PtyHeadset
from tests.fakes.wire_formats import Packet


def _readings(text):
    (chunk,) = notify(MindWaveBleDecoder(), [Packet(0, SUMMARY, bytes.fromhex(text).ljust(20, b"\0"))])
    return chunk.readings


def test_real_ble_summaries():
    assert _readings("00 00 EA 00 00 02 00 04 40 05 2F") == {"poor_signal": 0, "attention": 64, "meditation": 47}
    powers = _readings("00 00 EB 00 06 03 E6 30 07 00 81 BA 08 00 13 40 09 00 27 4E")
    assert powers == {"delta": 255536, "theta": 33210, "low_alpha": 4928, "high_alpha": 10062}


def test_frozen_meters_are_not_passed_on_over_ble_either():
    assert _readings("00 00 EA 00 00 02 1A 04 40 05 2F") == {"poor_signal": 26}


@given(st.lists(st.integers(-2048, 2047), min_size=10, max_size=10))
def test_a_short_ble_packet_is_a_gap_between_whole_ones(counts):
    packet = Packet(0, RAW, wire_formats.pack(counts, 16))
    got = with_gaps(notify(MindWaveBleDecoder(), [packet, packet._replace(data=packet.data[:7]), packet]))
    np.testing.assert_allclose(got[:, 0] / wire_formats.MINDWAVE_UV, counts + [np.nan] * 10 + counts)


@pytest.fixture
def dongle(tmp_path, monkeypatch):
    monkeypatch.setattr(mindwave_usb, "SETTLE_S", 0.05)
    with PtyHeadset(tmp_path / "tty", headsets.WhiteMindWave(wire_formats.thinkgear(noise(9999, 1)))) as port:
        yield port


def test_the_dongle_is_asked_for_the_named_headset_and_never_for_any(dongle):
    with pytest.raises(LinkError, match=r"MindWave 1234 is not in reach.*battery case"):
        opening.connect(SourceSettings(address=f"mindwave-usb:{dongle.where}@1234"))
    assert b"".join(dongle.headset.commands).startswith(b"\xc1\xc0\x12\x34")
    assert b"\xc2" not in dongle.headset.commands


def test_the_dongles_report_of_a_lost_headset_ends_the_connection(dongle):
    lost = Packet(0.5, None, dongle.headset.frame(b"\xd2\x02\xf6\x4f"))
    dongle.headset.packets[32:] = [lost]
    with Link(SourceSettings(address=f"mindwave-usb:{dongle.where}@F64F")) as link:
        wait_for(link, Up)
        assert wait_for(link, Down).reason == "MindWave F64F has disconnected"


def test_a_port_that_is_no_dongle_says_so(dongle, monkeypatch):
    monkeypatch.setattr(mindwave_usb, "SEARCH_S", 0.1)
    dongle.headset = headsets.Headset([])
    with pytest.raises(LinkError, match=r"nothing on .* answers"):
        opening.connect(SourceSettings(address=f"mindwave-usb:{dongle.where}@F64F"))
