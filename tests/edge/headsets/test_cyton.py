import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets import cyton
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.cyton import CytonDecoder
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources import opening
from blinkpilot.sources.link import Link
from tests.fakes import headsets, wire_formats
from tests.fakes.listening import feed_in_pieces, noise, samples_of, stream, timeline, with_gaps
from tests.fakes.serial_port import PtyHeadset
from tests.fakes.waiting import wait_until

SIGNALS = {False: noise(600, 8) + 40_000, True: noise(300, 16) - 40_000}  # by whether there is a Daisy
PACKETS = {daisy: [packet.data for packet in wire_formats.cyton(signal)] for daisy, signal in SIGNALS.items()}


def test_full_scale_is_187_500_microvolts_either_way():
    values = bytes.fromhex("7FFFFF 800001 000001 FFFFFF") + bytes(12)
    data = b"".join(bytes([0xA0, counter]) + values + bytes(6) + bytes([0xC0 + counter]) for counter in range(4))
    first = samples_of(CytonDecoder(daisy=False).feed(data))[0]
    assert first[:4] == pytest.approx([187_500, -187_500, 0.02235, -0.02235], rel=1e-4)


@pytest.mark.parametrize("daisy", [False, True])
@given(lost=st.sets(st.integers(10, 580), max_size=20), cuts=st.lists(st.integers(0), max_size=10))
def test_every_sample_keeps_its_place_whatever_packets_are_lost(daisy, lost, cuts):
    decoder = CytonDecoder(daisy)
    data = b"".join(packet for index, packet in enumerate(PACKETS[daisy]) if index not in lost)
    got = with_gaps(feed_in_pieces(decoder, data, cuts))
    expected = SIGNALS[daisy][int(daisy) : -1]  # a Daisy's first is not valid; the last awaits the next one's start
    gaps = np.isnan(got[:, 0])
    np.testing.assert_allclose(got[~gaps], expected[~gaps], atol=0.012)
    assert len(lost) / (1 + daisy) <= decoder.counts.lost_samples == gaps.sum() <= 3 * len(lost)
    assert decoder.counts.bad_packets == 0


def test_a_cut_packet_with_a_stop_byte_in_the_right_place_gives_no_spike():
    packets = PACKETS[False][:20]
    packets[11] = packets[11][:27] + b"\xc0" + packets[11][28:]
    packets[10] = packets[10][:5]
    decoder = CytonDecoder(daisy=False)
    got = with_gaps(decoder.feed(b"".join(packets)))
    assert np.isnan(got[10]).all()
    np.testing.assert_allclose(np.delete(got, 10, axis=0), np.delete(SIGNALS[False][:19], 10, axis=0), atol=0.012)
    assert (decoder.counts.bad_packets, decoder.counts.stray_bytes) == (1, 5)


def test_start_and_stop_bytes_inside_steady_samples_do_not_catch_it():
    data = b"".join(bytes([0xA0, counter]) + b"\xc0\xa0\x07" * 8 + bytes(6) + b"\xc0" for counter in range(12))
    got = samples_of(CytonDecoder(daisy=False).feed(data[3:]))
    np.testing.assert_allclose(got, np.full((10, 8), (0xC0A007 - 2**24) * wire_formats.CYTON_UV))


@given(
    st.booleans(),
    st.lists(
        st.binary(max_size=40) | st.integers(0, 590).map(lambda at: b"".join(PACKETS[False][at : at + 2 + at % 7]))
    ),
    st.lists(st.integers(0), max_size=30),
)
def test_any_bytes_give_the_same_result_however_they_are_cut(daisy, pieces, cuts):
    whole, cut = CytonDecoder(daisy), CytonDecoder(daisy)
    assert timeline(whole.feed(b"".join(pieces))) == timeline(feed_in_pieces(cut, b"".join(pieces), cuts))
    assert whole.counts == cut.counts


def _board(tmp_path, headset):
    return PtyHeadset(tmp_path / "ttyUSB0", headset), SourceSettings(address=f"cyton:{tmp_path}/ttyUSB0")


def test_a_board_left_streaming_is_reset_and_is_stopped_again_afterwards(tmp_path):
    headset = headsets.Cyton(wire_formats.cyton(SIGNALS[False]))
    headset.start()
    port, settings = _board(tmp_path, headset)
    with port:
        with Link(settings) as link:
            np.testing.assert_allclose(samples_of(stream(link, len)[1])[0], SIGNALS[False][10], atol=0.012)
        wait_until(lambda: len(headset.commands) == 5)
    assert b"".join(headset.commands) == b"svdbs"


def test_a_dongle_that_does_not_answer_times_out_and_names_its_switch(tmp_path, monkeypatch):
    monkeypatch.setattr(cyton, "REPLY_TIMEOUT_S", 0.1)
    port, settings = _board(tmp_path, headsets.Headset([]))
    with port, pytest.raises(LinkError, match=r"no Cyton answers.*GPIO 6"):
        opening.connect(settings)


def test_the_dongles_own_failure_is_not_taken_for_the_boards_banner(tmp_path):
    headset = headsets.Headset([])
    headset.answer = lambda _: b"Failure: Communications timeout - Device failed to poll Host$$$"
    port, settings = _board(tmp_path, headset)
    with port, pytest.raises(LinkError, match=r"cannot reach the Cyton.*switch to PC"):
        opening.connect(settings)


def test_the_latency_timer_is_set_where_that_is_allowed(tmp_path, monkeypatch):
    monkeypatch.setattr(cyton, "USB_SERIAL_DEVICES", tmp_path)
    port, settings = _board(tmp_path, headsets.Cyton([]))
    with port:
        timer = tmp_path / port.path.resolve().name / "latency_timer"
        timer.parent.mkdir()
        timer.write_text("16")
        opening.connect(settings).close()
    assert timer.read_text() == "1"


class _Reads:
    def __init__(self, reads):
        self.read = iter(reads).__next__


@pytest.mark.parametrize(("packets_per_read", "warnings"), [(120, 1), (8, 0)])
def test_lumps_are_warned_of_once_and_samples_are_still_placed_by_the_counter(caplog, packets_per_read, warnings):
    lumps = [b"".join(PACKETS[False][at * packets_per_read : (at + 1) * packets_per_read]) for at in range(5)]
    connection = cyton.CytonConnection(_Reads(read for lump in lumps for read in (b"", lump)), CytonDecoder(False))
    got = with_gaps([chunk for _ in range(10) for chunk in connection.read()])
    np.testing.assert_allclose(got, SIGNALS[False][: 5 * packets_per_read - 1], atol=0.012)
    assert caplog.text.count("latency_timer") == warnings
