import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.files import open_recording
from blinkpilot.headsets.contact import LOST_BELOW, ContactMeter, contact_of
from blinkpilot.stream import Chunk, StreamInfo
from tests.fakes.listening import noise, timeline

MUSE, CYTON = StreamInfo(256.0, ("TP9",), "Muse"), StreamInfo(250.0, ("Fp1",), "Cyton")
EEG = noise(128, 1)


def _hum(amplitude_uv, frequency_hz, info):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * np.arange(info.rate_hz // 2) / info.rate_hz)[:, None]


def test_a_clean_signal_is_clean_on_any_offset_short_of_the_rail():
    assert contact_of(EEG[:125] + 60_000, CYTON) == 1


def test_flat_railed_and_missing_signals_are_lost():
    signals = [EEG * 0 + 7, EEG / 10 + 990, np.clip(_hum(1000, 50, MUSE), -1000, 1000), np.where(EEG > 50, np.nan, EEG)]
    assert contact_of(np.hstack(signals), MUSE).tolist() == [0, 0, 0, 0]


def test_hum_lowers_contact_but_never_to_lost():
    for mains_hz in (50, 60):
        some, much = contact_of(np.hstack([_hum(200, mains_hz, CYTON), _hum(5000, mains_hz, CYTON)]), CYTON)
        assert 1 > some > much > LOST_BELOW


def test_a_blink_that_touches_the_rail_is_not_lost_contact():
    assert contact_of(np.vstack([EEG[:78], np.full((40, 1), -1000), np.full((10, 1), 1000)]), MUSE) > LOST_BELOW


@given(st.lists(st.integers(1, 599), max_size=12))
def test_the_meter_adds_the_same_reports_however_the_samples_are_cut(cuts):
    signal = noise(600, 1) * np.linspace(0, 40, 600)[:, None]
    first, *rest = np.split(signal, sorted(cuts))
    meter = ContactMeter(MUSE)
    pieces = [Chunk(first, lost=3), *map(Chunk, rest)]
    items = timeline(chunk for piece in pieces for chunk in meter.annotate([piece]))
    assert items == timeline(ContactMeter(MUSE).annotate([Chunk(signal, lost=3)]))
    assert [item for item in items if not isinstance(item, dict)] == timeline([Chunk(signal, lost=3)])
    assert len(items) == 3 + 600 + 4


def test_the_meter_keeps_quiet_beside_a_streams_own_reports():
    chunks = [Chunk(EEG[:0], contact=(0.0,)), Chunk(EEG), Chunk(EEG)]
    assert timeline(ContactMeter(MUSE).annotate(chunks)) == timeline(chunks)


def test_real_recordings_of_gestures_never_lose_contact(data):
    for path in [*data.glob("gestures/cyton/*.edf"), *data.glob("gestures/muse/*.edf")]:
        recording = open_recording(path)
        reports = [c.contact for c in ContactMeter(recording.info).annotate([Chunk(recording.samples())]) if c.contact]
        assert np.min(reports) > LOST_BELOW
