"""Bad channels, as a session meets them. Signals are simulated unless a test takes `data`."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, sosfilt

from blinkpilot.events import Fault, Gesture, Notice, Ready
from blinkpilot.flight.entries import Pushed
from blinkpilot.samples import Samples
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.entries import apply
from blinkpilot.session.notices import Notices
from blinkpilot.session.quality import SignalQuality
from blinkpilot.session.session import Session
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.stream import Chunk, StreamInfo
from tests.fakes.hum_model import hum_bundle
from tests.fakes.seat import STEADY, configured, session_of, starter

RATE = 512
MUSE = StreamInfo(float(RATE), ("TP9", "AF7", "AF8", "TP10"), "Muse")
HARMS = {
    "flat signal": lambda count: np.full(count, 12.0),
    "railed signal": lambda count: np.full(count, -1000.0),
    "lost contact": lambda count: np.clip(1100 * np.sin(2 * np.pi * 50 * np.arange(count) / RATE), -1000, 1000),
    "unreadable signal": lambda count: np.random.default_rng(1).uniform(-940, 940, count),
}


def quiet(seconds):
    return np.random.default_rng(0).normal(0, 8, (seconds * RATE, 4))


@cache
def blinking():
    blinks = simulated_recording(["blink2", "blink3"], traits=STEADY).samples()
    return np.vstack((quiet(4), np.repeat(-blinks, 4, axis=1)))


def harmed(signal, columns, harm):
    signal = signal.copy()
    signal[:, columns] = HARMS[harm](len(signal))[:, None]
    return signal


def decide(*chunks, session=None):
    session = session or session_of(configured())
    return session.open(MUSE) + [event for chunk in chunks for event in session.push(chunk)]


def reasons(events, kind):
    return [event.reason for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("harm", HARMS)
def test_one_good_ear_is_enough_and_the_carer_is_told_once(harm):
    events = decide(Chunk(harmed(blinking(), [0], harm)))
    assert [event.name for event in events if isinstance(event, Gesture) and event.t > 4] == ["blink2", "blink3"]
    assert (reasons(events, Fault), reasons(events, Notice)) == ([], ["no usable signal at the left ear"])


@pytest.mark.parametrize("harm", HARMS)
def test_two_bad_ears_are_a_fault_for_as_long_as_they_last(harm):
    events = decide(Chunk(quiet(2)), Chunk(harmed(quiet(8), [0, 3], harm)))
    fault = next(event for event in events if isinstance(event, Fault))
    assert (fault.reason, fault.t <= 3.25) == (f"{harm} at both ears", True)
    assert [event.t for event in events if isinstance(event, Ready | Notice)] == [1]


def test_an_ear_that_is_reported_off_or_is_not_finite_is_replaced_too():
    signal = blinking().copy()
    signal[:, 3] = np.nan
    for chunk in (Chunk(signal), Chunk(blinking(), contact=(1, 1, 1, 0))):
        events = decide(chunk)
        assert (reasons(events, Fault), reasons(events, Notice)) == ([], ["no usable signal at the right ear"])


def test_one_ear_reported_off_and_the_other_flat_is_a_fault():
    assert reasons(decide(Chunk(harmed(quiet(2), [0], "flat signal"), contact=(1, 1, 1, 0))), Fault)


def test_channels_that_no_model_reads_are_not_judged():
    signal = harmed(quiet(7), [1], "railed signal")
    signal[:, 2] = np.nan
    assert reasons(decide(Chunk(signal, contact=(1, 0, 0, 1))), Fault | Notice) == []


def test_a_model_that_was_fitted_to_a_channel_takes_no_stand_in():
    config = configured(guards=[{"bundle": "hum", "labels": ["loud"]}])
    session = Session(config, Bundles(starter(), guards=(hum_bundle("TP9"),)))
    events = decide(Chunk(harmed(quiet(2), [0], "flat signal")), session=session)
    assert reasons(events, Fault) == ["flat signal at the left ear"]


def comes_and_goes():
    """A Cyton's two channels, far apart in level and in hum. The first is stuck from 2 s to 4 s."""
    signal = quiet(10)[:, :2] + [40_000, -25_000]
    signal[:, 1] += 3000 * np.sin(2 * np.pi * 50 * np.arange(len(signal)) / RATE)
    signal[2 * RATE : 4 * RATE, 0] = 40_000
    return signal


def mend(pieces):
    quality = SignalQuality(StreamInfo(float(RATE), ("Fp1", "Fp2"), "Cyton"), [0, 1], [], 0.0, Notices())
    results = [quality.push(piece) for piece in pieces if len(piece)]
    return np.concatenate([samples for samples, _ in results]), [each for _, found in results for each in found]


def test_changing_over_and_back_makes_nothing_like_a_blink():
    signal = comes_and_goes()
    mended, found = mend([signal])
    assert found == []
    assert np.ptp(mended[3 * RATE : 7 * RATE, 0] - signal[3 * RATE : 7 * RATE, 1]) < 1e-6
    assert np.ptp(mended[8 * RATE :, 0] - signal[8 * RATE :, 0]) < 1e-6
    assert np.abs(sosfilt(butter(4, 10, fs=RATE, output="sos"), mended[:, 0] - 40_000)).max() < 20


@settings(max_examples=15)
@given(cuts=st.lists(st.integers(0, 10 * RATE), max_size=80))
def test_the_mended_signal_does_not_depend_on_the_chunks(cuts):
    signal = comes_and_goes()
    signal[9 * RATE :] = 0
    (whole, found), (pieced, found_in_pieces) = mend([signal]), mend(np.split(signal, sorted(cuts)))
    assert np.array_equal(whole, pieced)
    assert found == found_in_pieces != []


def test_the_status_shows_the_bad_ear():
    session = session_of(configured())
    decide(Chunk(harmed(quiet(2), [3], "unreadable signal")), session=session)
    assert session.contact == (1, 1, 1, 0)


def test_a_low_battery_is_told_once_in_a_while_and_again_when_nearly_empty():
    notices, levels = Notices(), [(0, 21), (1, 20), (2, 19), (601, 15), (700, 10), (701, 11), (1299, 3), (1300, 3)]
    assert [notice.t for level in levels for notice in notices.battery(*level)] == [1, 601, 700, 1300]


def test_a_low_battery_stops_nothing_and_is_in_the_flight_record():
    session, low = session_of(configured()), Chunk(quiet(0), battery_percent=12.4)
    decide(Chunk(quiet(2)), session=session)
    [notice] = apply(Pushed(Samples.of(2, low), late=False), session)
    assert (notice.topic, notice.reason, session.ready) == ("battery", "the headset's battery is low (12 %)", True)
    assert reasons(decide(low, session=session), Notice) == []  # nor does a new link repeat it
