import numpy as np
import pytest

from blinkpilot.files import open_recording
from blinkpilot.headsets.contact import LOST_BELOW, ContactMeter
from blinkpilot.headsets.places import place, places
from blinkpilot.stream import StreamInfo
from tests.fakes.listening import noise

EEG = noise(512, 1)


def hum(amplitude_uv, frequency_hz, rate_hz=256):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * np.arange(512) / rate_hz)[:, None]


def judged(signal, rate_hz=256.0, headset="Muse", **more):
    """The flaw and the contact at the end of one channel."""
    meter = ContactMeter(StreamInfo(rate_hz, ("TP9",), headset, **more), [0])
    return meter.push(signal)[-1].flaws[0], meter.contact()[0]


def test_a_clean_signal_is_clean_on_any_offset_short_of_the_rail():
    assert judged(EEG / 2 + 60_000, 250.0, "Cyton") == (None, 1)


@pytest.mark.parametrize(
    ("signal", "flaw"),
    [
        (EEG * 0 + 7, "flat"),
        (EEG / 10 + 990, "railed"),
        (np.clip(hum(1100, 50), -1000, 1000), "loose"),
        (np.random.default_rng(0).uniform(-900, 900, (512, 1)), "noisy"),
    ],
)
def test_a_flaw_is_named_and_leaves_no_contact(signal, flaw):
    assert judged(signal) == (flaw, 0)


def test_a_streams_own_rail_counts():
    assert judged(EEG / 10 + 490, headset=None) == (None, 1)
    assert judged(EEG / 10 + 490, headset=None, full_scale_uv=500.0) == ("railed", 0)


@pytest.mark.parametrize("mains_hz", [49.9, 60.1])
@pytest.mark.parametrize("rate_hz", [75.0, 125.0, 200.0, 250.0, 512.0])
def test_hum_lowers_contact_but_never_to_lost(mains_hz, rate_hz):
    size_uv = 5000 if rate_hz > 75 else 500
    some, much = (judged(EEG / 3 + hum(uv, mains_hz, rate_hz), rate_hz, "Cyton")[1] for uv in (200, size_uv))
    assert 1 > some > much > LOST_BELOW


def test_a_blink_that_touches_the_rail_is_not_lost_contact():
    assert judged(np.vstack([EEG[:462], np.full((40, 1), -1000), np.full((10, 1), 1000)]))[0] is None


def test_channels_that_are_not_judged_still_show_their_contact():
    meter = ContactMeter(StreamInfo(256.0, ("TP9", "AF7", "AF8"), "Muse"), [0])
    assert meter.contact() is None
    meter.push(np.hstack([EEG / 2, EEG * np.nan, EEG / 2]))
    assert meter.contact() == (1, 0, 1)


def test_real_gestures_and_jolts_never_show_a_flaw(data):
    for path in [*data.glob("gestures/*/*.edf"), *data.glob("hazards/stops/*.edf")]:
        recording = open_recording(path)
        columns = [at for at, name in enumerate(recording.info.channels) if name.startswith(("Fp", "TP"))]
        verdicts = ContactMeter(recording.info, columns).push(recording.samples())
        assert not any(flaw for verdict in verdicts for flaw in verdict.flaws), path


def test_places_are_named_as_a_carer_would():
    assert [place(name) for name in ("TP9", "EEG tp10", "Fp1", "AF8", "C3")] == [
        "the left ear",
        "the right ear",
        "the forehead",
        "the right of the forehead",
        "sensor C3",
    ]
    assert place("Fp1", sided=True) == "the left of the forehead"
    assert (places(["TP9", "TP10"]), places(["Fp1", "Fp2"])) == ("both ears", "the forehead")
