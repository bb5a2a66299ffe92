from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets.connection import Counts
from blinkpilot.headsets.thinkgear import (
    BANDS,
    UV_PER_COUNT,
    ThinkGearDecoder,
    encode_frame,
    encode_raw,
    encode_summary,
)
from tests.fakes.listening import feed_in_pieces, samples_of, timeline, with_gaps

SUMMARY = "AA AA 20 02 00 83 18 00 00 94 00 00 42 00 00 0B 00 00 64 00 00 4D 00 00 3D 00 00 07 00 00 05 04 0D 05 3D 34"
RAW_608 = bytes.fromhex("AA AA 04 80 02 02 60 1B")

counts = st.lists(st.integers(-2048, 2047), min_size=1, max_size=40)
wire = st.lists(
    st.one_of(
        counts.map(encode_raw),
        st.builds(encode_summary, st.integers(0, 255), st.integers(0, 100)),
        st.binary(max_size=30).map(encode_frame),
        st.binary(max_size=12),
        st.sampled_from([RAW_608[:size] for size in range(8)] + [b"\xaa" * 3, RAW_608[:7] + b"\0"]),
    ),
    max_size=20,
).map(b"".join)


def test_the_specifications_summary():
    (chunk,) = ThinkGearDecoder().feed(bytes.fromhex(SUMMARY))
    powers = [148, 66, 11, 100, 77, 61, 7, 5]
    assert chunk.readings == {
        "poor_signal": 0,
        "attention": 13,
        "meditation": 61,
        **dict(zip(BANDS, powers, strict=True)),
    }
    assert chunk.contact == (1.0,)
    assert encode_summary(0, 13, 61, powers) == bytes.fromhex(SUMMARY)


def test_a_real_raw_frame():
    assert samples_of(ThinkGearDecoder().feed(RAW_608)) == pytest.approx(608 * 0.2197, abs=0.02)
    assert encode_raw([608]) == RAW_608


@pytest.mark.parametrize(
    ("poor_signal", "attention", "contact"), [(26, 69, 0.87), (200, 69, 0.0), (255, 69, 0.0), (0, 0, 1.0)]
)
def test_frozen_or_missing_meters_are_not_passed_on(poor_signal, attention, contact):
    (chunk,) = ThinkGearDecoder().feed(encode_summary(poor_signal, attention, attention))
    assert chunk.readings.keys() == {"poor_signal", *BANDS}
    assert chunk.contact == pytest.approx((contact,))


def test_the_undocumented_rows_of_a_mobile_plus_are_skipped():
    decoder = ThinkGearDecoder()
    assert len(timeline(decoder.feed(bytes.fromhex("AA AA 02 BA 04 41 AA AA 02 BC 04 3F") + RAW_608))) == 1
    assert decoder.counts == Counts(samples=1)


def test_rows_come_in_any_order_and_extended_ones_mean_nothing():
    rows = bytes.fromhex("04 21  55 80 02 7F FF  90 03 01 02 03  80 02 FF FE  55 55 02 C8  02 00")
    sample, summary = timeline(ThinkGearDecoder().feed(b"\xaa" + encode_frame(rows)))
    assert sample == (-2 * UV_PER_COUNT,)
    assert (summary["attention"], summary["contact"]) == (33, (1.0,))


@pytest.mark.parametrize("damage", [RAW_608[:3], RAW_608[:7], RAW_608[:7] + b"\0"])
def test_a_damaged_frame_costs_only_its_own_sample(damage):
    decoder = ThinkGearDecoder()
    signal = with_gaps(decoder.feed(encode_raw([1, 2]) + damage + encode_raw([4, 5])))
    np.testing.assert_allclose(signal[:, 0] / UV_PER_COUNT, [1, 2, np.nan, 4, 5])
    assert decoder.counts == Counts(samples=4, bad_packets=1, stray_bytes=len(damage), lost_samples=1)


def test_frames_that_vanish_whole_are_counted_at_the_next_summary():
    decoder = ThinkGearDecoder()
    for size in (100, 512, 500, 512):
        decoder.feed(encode_raw(np.zeros(size)) + encode_summary(0))
    assert decoder.counts == Counts(samples=1624, summaries=4, lost_samples=12)


@given(wire, st.lists(st.integers(0), max_size=30))
def test_the_result_does_not_depend_on_how_the_bytes_are_cut(data, cuts):
    whole, cut, single = ThinkGearDecoder(), ThinkGearDecoder(), ThinkGearDecoder()
    expected = timeline(whole.feed(data))
    assert timeline(feed_in_pieces(cut, data, cuts)) == expected
    assert timeline(feed_in_pieces(single, data, range(len(data)))) == expected
    assert whole.counts == cut.counts == single.counts


@given(wire, counts)
def test_it_resynchronises_after_anything(data, values):
    chunks = ThinkGearDecoder().feed(data + encode_raw(np.zeros(22)) + encode_raw(values))  # 22: the longest frame
    assert (samples_of(chunks)[-len(values) :, 0] / UV_PER_COUNT).tolist() == values


@pytest.mark.parametrize(
    ("name", "samples", "bad_packets", "poor_signal"),
    [
        ("baseline", 165_093, 0, {0: 309, 80: 4, 200: 9}),
        ("poor_contact", 89_952, 0, {0: 119, 25: 3, 26: 51, 51: 2}),
        ("blinks", 61_474, 34, None),
    ],
)
def test_real_captures_give_an_independent_decoders_counts(data, name, samples, bad_packets, poor_signal):
    capture, decoder = (data / "captures" / f"thinkgear_{name}.bin").read_bytes(), ThinkGearDecoder()
    chunks = feed_in_pieces(decoder, capture, range(0, len(capture), 997))
    assert (len(samples_of(chunks)), decoder.counts.samples, decoder.counts.bad_packets) == (
        samples,
        samples,
        bad_packets,
    )
    summaries = [chunk.readings for chunk in chunks if chunk.readings]
    assert not any(summary["poor_signal"] and "attention" in summary for summary in summaries)
    if poor_signal:
        assert Counter(summary["poor_signal"] for summary in summaries) == poor_signal
