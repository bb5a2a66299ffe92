import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets.ganglion import UV_PER_COUNT, DeltaDecoder, GanglionDecoder
from tests.fakes import wire_formats
from tests.fakes.listening import noise, notify, samples_of, with_gaps
from tests.fakes.wire_formats import GANGLION_DATA, Packet

SIGNAL = noise(603, 4) - 3000


def _packets(*values):
    return [Packet(0, GANGLION_DATA, value) for value in values]


@pytest.mark.parametrize(
    ("packet", "falls"),
    [  # from OpenBCI's description of the format: the sign is the lowest bit, whatever the highest says
        ("01 0000000020002800048000BC00070028C00A 0E", [[0, 2, 10, 4], [131074, 245760, 114698, 49162]]),
        ("01 FFFF7FFFBFFFE7FFF500014F8E30001FF001 00", [[-3, -5, -7, -11], [-262139, -198429, -262137, -4095]]),
        ("65 000000000800050000480009F001B000300008", [[0, 2, 10, 4], [262148, 507910, 393222, 8]]),
        ("65 FFFFBFFFEFFFFCFFFF58000B3E38E0003FF001", [[-3, -5, -7, -11], [-262139, -198429, -262137, -4095]]),
    ],
)
def test_the_makers_examples_for_firmware_2(packet, falls):
    got = samples_of(notify(DeltaDecoder(), _packets(bytes(20), bytes.fromhex(packet))))
    np.testing.assert_allclose(-np.diff(got, axis=0) / UV_PER_COUNT, falls)


@pytest.mark.parametrize("width", [18, 19])
@given(lost=st.sets(st.integers(1, 299), max_size=60))
def test_firmware_3_loses_only_the_samples_of_lost_packets(width, lost):
    packets = wire_formats.ganglion_3(SIGNAL, width)
    got = with_gaps(notify(GanglionDecoder(), [packet for index, packet in enumerate(packets) if index not in lost]))
    expected = np.where(np.isin(np.arange(602) // 2, list(lost))[:, None], np.nan, SIGNAL[:602])
    np.testing.assert_allclose(got, expected, atol=0.24)


@pytest.mark.parametrize("width", [18, 19])
def test_firmware_2_follows_the_signal(width):
    np.testing.assert_allclose(
        with_gaps(notify(DeltaDecoder(), wire_formats.ganglion_2(SIGNAL, width))), SIGNAL, atol=0.1
    )


@given(st.sets(st.integers(1, 201), max_size=60))
def test_firmware_2_loses_only_the_samples_of_lost_packets(lost):
    packets = [packet for index, packet in enumerate(wire_formats.ganglion_2(SIGNAL)) if index not in lost]
    got = with_gaps(notify(DeltaDecoder(), packets))
    assert (len(got), np.isnan(got[:, 0]).sum()) == (len(SIGNAL), 2 * len(lost) - (101 in lost))


def test_firmware_2_returns_to_the_true_level_slowly_after_a_loss_hid_a_change():
    signal = np.where(np.arange(201 * 12) < 100, 0.0, 200.0)[:, None].repeat(4, axis=1)
    packets = wire_formats.ganglion_2(signal)
    got = samples_of(notify(DeltaDecoder(), packets[:49] + packets[52:]))
    assert np.abs(np.diff(got, axis=0)).max() < 1.1
    assert got[-1] == pytest.approx(200, abs=1)


def test_firmware_2_joined_in_mid_cycle_starts_at_the_next_whole_sample():
    got = with_gaps(notify(DeltaDecoder(), wire_formats.ganglion_2(SIGNAL)[1:]))
    np.testing.assert_allclose(got, SIGNAL[201:], atol=0.1)


@pytest.mark.parametrize("kind", [GanglionDecoder, DeltaDecoder])
def test_impedance_and_text_are_neither_samples_nor_damage(kind):
    decoder = kind()
    assert notify(decoder, _packets(b"\xc9123Z", b"\xceOpenBCI Ganglion v2", b"\xcf$$$")) == []
    assert decoder.batch.counts.bad_packets == 0
