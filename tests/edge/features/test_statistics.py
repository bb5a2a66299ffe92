import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from msgspec.structs import replace
from scipy import signal, stats

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.features.measures import STATISTICS, measure, spectrum
from blinkpilot.models.recipe import Part
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.stream import StreamInfo
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.recipes.mixtures import with_statistics

MINDWAVE = StreamInfo(512.0, ("Fp1",), "MindWave")


def amplitudes(x):
    return np.sqrt(signal.periodogram(x, detrend=False, scaling="spectrum")[1] * mirrored(len(x)))


def mirrored(size):
    frequencies = np.fft.rfftfreq(size)
    return np.where((frequencies > 0) & (frequencies < 0.5), 2, 1)


def histogram_mode(x):
    counts, edges = np.histogram(x, 100)
    return edges[counts.argmax() : counts.argmax() + 2].mean()


def petrosian(x):
    turns = np.count_nonzero(np.diff(np.signbit(np.diff(x))))
    return np.log10(len(x)) / (np.log10(len(x)) + np.log10(len(x) / (len(x) + 0.4 * turns)))


REFERENCES = {
    "mean": stats.tmean,
    "median": np.median,
    "rms": lambda x: np.sqrt(np.mean(x**2)),
    "sd": lambda x: stats.tstd(x, ddof=0),
    "kurtosis": stats.kurtosis,
    "mode": histogram_mode,
    "sum": np.sum,
    "skewness": stats.skew,
    "maximum": stats.tmax,
    "range": np.ptp,
    "variance": lambda x: stats.moment(x, 2),
    "minimum": stats.tmin,
    "band_power": lambda x: signal.periodogram(x, detrend=False, scaling="spectrum")[1].sum(),
    "spectral_centroid": lambda x: np.average(np.fft.rfftfreq(len(x), 2 / len(x))[1:], weights=amplitudes(x)[1:]),
    "log_energy_entropy": lambda x: np.log(x**2).sum(),
    "iqr": stats.iqr,
    "mobility": lambda x: np.diff(x).std() / x.std(),
    "petrosian": petrosian,
    "spectral_mean": lambda x: amplitudes(x).mean(),
}


@pytest.fixture(scope="module")
def everything():
    return with_statistics(load_recipe("blink-stats"), statistics=list(STATISTICS))


@pytest.mark.parametrize("name", STATISTICS)
def test_agrees_with_scipy(name):
    for size in (1024, 255):
        rows = np.random.default_rng(size).gamma(2, 30, (3, size)) + [[0], [-60], [40_000]]  # noqa: RUF005
        assert measure(rows, [name], 0.5)[0] == pytest.approx([REFERENCES[name](row) for row in rows], rel=1e-6)


def test_a_spectrum_gives_a_sine_s_amplitude():
    wave = 5 + 20 * np.sin(2 * np.pi * 10 * np.arange(1024) / 512)
    assert spectrum(wave)[[0, 20, 21]] == pytest.approx([5, 20, 0], abs=1e-9)


def test_the_bands_are_scipy_s_butterworth_filters():
    recipe = replace(load_recipe("blink-stats"), baseline_s=0.0)
    wave = np.append(0, np.random.default_rng(0).normal(0, 50, 4095))
    *_, (_, window) = Windows(recipe, MINDWAVE, BlinkSettings()).push(wave[:, None])
    designs = [((0.1, 3.5), "band"), ((4, 7.5), "band"), ((8, 13), "band"), ((14, 30), "band"), (30, "high")]
    bands = [signal.sosfilt(signal.butter(6, edges, kind, fs=512, output="sos"), wave) for edges, kind in designs]
    assert window[:, 0] == pytest.approx(np.array([wave, *bands])[:, -1024:], abs=1e-6)


@pytest.mark.parametrize("level_uv", [0.0, 450.0, -187_500.0])
@pytest.mark.parametrize("baseline_s", [0.0, 8.0])
def test_flat_and_railed_windows_are_finite(everything, level_uv, baseline_s):
    recipe = replace(everything, baseline_s=baseline_s)
    features, wave = Features(recipe), np.repeat([level_uv, -level_uv], 1024)[:, None]
    with np.errstate(all="raise", under="ignore"):
        rows = [features(window) for _, window in Windows(recipe, MINDWAVE, BlinkSettings()).push(wave)]
    assert np.isfinite(rows).all()
    flat = dict(zip(features.names, rows[0], strict=True))
    assert flat["Kurtosis_Raw"] == flat["Skewness_Raw"] == flat["SD_Raw"] == 0
    assert flat["Mode_Raw"] == (0 if baseline_s else level_uv)


@given(arrays(float, (2, 16), elements=st.floats(-1e7, 1e7)))
def test_any_signal_gives_finite_statistics(rows):
    assert np.isfinite(measure(rows, list(STATISTICS), 1.0)).all()


def test_each_value_is_under_its_own_name(everything):
    chosen = with_statistics(everything, ["fft_beta", "gamma", "raw"], ["maximum", "mean"])
    features, window = Features(replace(chosen, channels=("C3", "C4"))), np.random.default_rng(0).random((6, 2, 1024))
    values = dict(zip(features.names, features(window), strict=True))
    assert len(values) == 12
    assert values["Mean_Gamma_C4"] == pytest.approx(window[5, 1].mean())
    assert values["Maximum_Raw_C3"] == pytest.approx(window[0, 0].max())
    assert values["Mean_FFT_Beta_C4"] == pytest.approx(amplitudes(window[4, 1]).mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"signals": ["mu"]}, "no signal 'mu'. Choose from raw, delta"),
        ({"statistics": ["mean", "mean"]}, "listed twice"),
        ({"statistics": []}, "at least one statistic"),
    ],
)
def test_bad_choices_are_named(everything, options, message):
    with pytest.raises(BlinkpilotError, match=message):
        Features(replace(everything, features=(Part("statistics", options),)))
