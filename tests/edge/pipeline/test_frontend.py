from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Part, Recipe, Signal
from blinkpilot.pipeline.frontend import blink_columns
from blinkpilot.pipeline.resample import Resampler
from blinkpilot.pipeline.ring import Ring
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import StreamInfo
from blinkpilot_trainer.recipes.filter_design import with_filters

BANDS = (Signal("raw"), Signal("delta", 0.1, 3.5, 6), Signal("beta", 14, 30, 6, (50.0,)), Signal("low", None, 14))
NOISE = np.random.default_rng(0).normal(30_000, 50, (1500, 2))


def windows_of(pieces, source_hz=256, **changes):
    settings = {"channels": ("B", "a"), "rate_hz": 256, "window_s": 1.0, "signals": BANDS} | changes
    recipe = with_filters(Recipe(name="test", features=(Part("none"),), classifier=Part("none"), **settings))
    windows = Windows(recipe, StreamInfo(source_hz, ("EEG A.", "b")), BlinkSettings())
    return recipe, [(t, window.copy()) for piece in pieces for t, window in windows.push(piece)]


def test_the_filter_bank_equals_scipy_started_at_rest():
    recipe, found = windows_of([NOISE[:1024]])
    t, window = found[-1]
    x = NOISE[:1024, ::-1].T
    assert t == 4.0
    np.testing.assert_array_equal(window[0], x[:, -256:])
    for band, got in zip(recipe.signals[1:], window[1:], strict=True):
        sections = np.array(band.sections)
        expected, _ = signal.sosfilt(sections, x, zi=signal.sosfilt_zi(sections)[:, None] * x[None, :, :1])
        np.testing.assert_allclose(got, expected[:, -256:], atol=1e-4)


@given(st.sampled_from([128, 160, 220, 250, 256, 512]), st.lists(st.integers(0, 1500), max_size=30))
def test_windows_are_identical_however_the_samples_are_chunked(source_hz, cuts):
    pieces = [NOISE[start:stop] for start, stop in pairwise([0, *sorted(cuts), 1500])]
    whole, chunked = (windows_of(each, source_hz, baseline_s=0.7)[1] for each in ([NOISE], pieces))
    assert [t for t, _ in whole] == [t for t, _ in chunked] != []
    np.testing.assert_array_equal([window for _, window in whole], [window for _, window in chunked])


def test_the_baseline_is_the_mean_of_what_has_come_so_far():
    _, found = windows_of([NOISE[:256]], baseline_s=0.25)
    expected = [NOISE[i, 1] - NOISE[max(0, i - 63) : i + 1, 1].mean() for i in range(256)]
    np.testing.assert_allclose(found[0][1][0, 0], expected, atol=1e-6)


@pytest.mark.parametrize("source_hz", [75, 125, 160, 250, 512])
def test_resampling_keeps_a_rhythm_on_a_large_offset_and_lags_by_its_stated_delay(source_hz):
    resampler = Resampler(source_hz, 128, lobes=8)
    got = resampler.push(50_000 + 100 * np.sin(2 * np.pi * 10 * np.arange(4 * source_hz) / source_hz)[None])[0]
    expected = 50_000 + 100 * np.sin(2 * np.pi * 10 * (np.arange(len(got)) / 128 - resampler.delay_s))
    assert len(got) == 512
    np.testing.assert_allclose(got[64:], expected[64:], atol=1)


def test_resampling_does_not_fold_mains_harmonics_onto_the_rhythms():
    hum = 100 * np.sin(2 * np.pi * 120 * np.arange(2048) / 512)[None]
    assert np.abs(Resampler(512, 128, lobes=3).push(hum)[0, 16:]).max() < 1


@given(st.lists(st.integers(0, 25), min_size=1, max_size=12))
def test_the_ring_holds_the_newest_samples(sizes):
    ring, written = Ring((), 10), np.zeros(10)
    for size in sizes:
        block = ring.count + np.arange(1.0, size + 1)
        ring.write(block)
        written = np.concatenate((written, block))
        np.testing.assert_array_equal(ring.latest(10), written[-10:])


@pytest.mark.parametrize(
    ("channels", "headset", "settings", "expected"),
    [
        (("Fp1",), "MindWave", {}, ([0], 1)),
        (("TP9", "AF7", "AF8", "TP10"), "muse", {}, ([0, 3], -1)),
        (("C3", "EEG fp2."), "Cyton", {}, ([1], -1)),
        (("Fp1", "Fp2"), "Cyton", {"channels": ("Fp2",), "sign": "up"}, ([1], 1)),
        (("x", "y"), None, {"channels": ("y",), "sign": "down"}, ([1], -1)),
    ],
)
def test_the_blink_channel_and_sign_come_from_the_headset_unless_set(channels, headset, settings, expected):
    assert blink_columns(StreamInfo(256, channels, headset), BlinkSettings(**settings)) == expected


@pytest.mark.parametrize(("headset", "message"), [(None, "does not say which headset"), ("Muse", "TP9 or TP10")])
def test_the_blink_channel_is_never_guessed(headset, message):
    with pytest.raises(BlinkpilotError, match=message):
        blink_columns(StreamInfo(256, ("Fp1",), headset), BlinkSettings())
