import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.features.tangent import mirror_of
from blinkpilot.models.recipe import Part, Recipe, Signal

CHANNELS = ("C3", "Cz", "C4")
IDENTITY = [np.eye(3).tolist()] * 3
TIMES_S = np.arange(512) / 128
KINDS = [
    Part("tangent", {"reference": "window", "eigenvalues": True}),
    Part("tangent", {"whiteners": IDENTITY}),
    Part("csp", {"filters": IDENTITY}),
    Part("csp", {"filters": IDENTITY, "measures": "eleven"}),
    Part("spectrum"),
    Part("rhythms"),
    Part("sleep"),
    Part("sleep-shape"),
    Part("waves"),
]


def recipe_with(part):
    signals = tuple(map(Signal, "abc"))
    return Recipe(
        name="test", channels=CHANNELS, rate_hz=128, window_s=4, signals=signals, features=(part,), classifier=part
    )


def values(part, window):
    features = Features(recipe_with(part))
    return dict(zip(features.names, features(window).tolist(), strict=True))


def noise():
    return np.random.default_rng(0).normal(0, 10, (3, 3, 512))


def sine(hz, amplitude_uv):
    return np.broadcast_to(amplitude_uv * np.sin(2 * np.pi * hz * TIMES_S), (3, 3, 512))


@pytest.mark.parametrize("part", KINDS, ids=lambda part: part.kind)
def test_features_are_finite_on_flat_railed_and_bridged_signals(part):
    lopsided = np.zeros((3, 3, 512))
    lopsided[0, 0] = 187_500 * np.sign(sine(3, 1)[0, 0])
    for window in (np.zeros((3, 3, 512)), np.full((3, 3, 512), 187_500.0), sine(10, 50), lopsided):
        assert np.isfinite(list(values(part, window).values())).all()


def test_a_windows_own_reference_cancels_gain():
    part = Part("tangent", {"reference": "window"})
    assert values(part, 40 * noise()) == pytest.approx(values(part, noise()), abs=1e-5)


def test_with_no_symmetric_part_swapping_hemispheres_negates_the_features():
    features = Features(recipe_with(Part("tangent", {"whiteners": IDENTITY, "symmetric_weight": 0})))
    window = noise() * np.array([3, 1, 1])[:, None]
    assert features(window).max() > 1
    assert features(window[:, ::-1]) == pytest.approx(-features(window), abs=1e-5)


def test_eigenvalues_do_not_depend_on_where_a_rhythm_is():
    part, window = Part("tangent", {"reference": "window", "eigenvalues": True}), noise()
    window[1, 0] *= 5
    here, there = values(part, window), values(part, window[:, ::-1])
    assert here["Contrast_b_Rank1"] == pytest.approx(there["Contrast_b_Rank1"], abs=1e-5)
    assert here["Contrast_b_Rank1"] == pytest.approx(np.log(25) * 2 / 3, abs=0.2)


def test_twins_across_the_midline():
    assert mirror_of(("C3", "EEG c4.", "Cz", "FC5", "TP10", "TP9", "left ear")).tolist() == [1, 0, 2, 3, 5, 4, 6]


def test_the_eleven_are_measured_on_the_mixture():
    window = noise()
    got = values(Part("csp", {"filters": [[[1, 0, -1]]] * 3, "measures": "eleven"}), window)
    mixture = window[1, 0] - window[1, 2]
    assert len(got) == 33
    assert got["IQR_b_CSP1"] == pytest.approx(stats.iqr(mixture), rel=1e-5)
    assert got["Skewness_b_CSP1"] == pytest.approx(stats.skew(mixture), rel=1e-5)
    assert got["Mobility_b_CSP1"] == pytest.approx(np.diff(mixture).std() / mixture.std(), rel=1e-5)


def test_selection_keeps_the_named_features():
    everything = values(Part("csp", {"filters": IDENTITY}), noise())
    kept = values(Part("csp", {"filters": IDENTITY, "keep": ["LogVariance_c_CSP2"]}), noise())
    assert kept == {"LogVariance_c_CSP2": everything["LogVariance_c_CSP2"]}


def test_a_sines_power_is_in_its_bin():
    got = values(Part("spectrum", {"low_hz": 4, "high_hz": 36, "bin_hz": 2}), sine(11, 20))
    assert np.exp(got["Spectrum_a_Cz_10Hz"]) == pytest.approx(200, rel=0.01)
    assert np.exp(got["Spectrum_a_Cz_14Hz"]) < 0.01


def test_rhythms_of_a_sine():
    got = values(Part("rhythms", {"gain": 2}), sine(9.25, 5))
    wanted = {"Amplitude_a": 20 / np.pi, "SD_a": 50**0.5, "Variance_a": 50, "PeakHz_a": 9.25}
    assert {name: got[name] for name in wanted} == pytest.approx(wanted, rel=1e-3)


def test_sleep_features_see_slow_waves_and_bursts():
    assert [values(Part("sleep"), sine(1, size))["SlowWaves_Cz"] for size in (35, 40)] == [0, 1]
    spindle = sine(13, 10) * np.where(TIMES_S < 1, 5, 1)
    assert values(Part("sleep"), spindle)["Burst_c_Cz"] > 2
    assert values(Part("sleep"), sine(13, 10))["Burst_c_Cz"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("part", "changes", "message"),
    [
        (Part("tangent"), {}, "step 'tangent'"),
        (Part("tangent", {"whiteners": IDENTITY}), {"channels": ("C3",)}, "not fitted to these channels"),
        (Part("tangent", {"whiteners": [[[1], [1, 2]]]}), {}, "not fitted"),
        (Part("tangent", {"reference": "window"}), {"signals": (Signal("a"),)}, "two or more"),
        (Part("tangent", {"shrinkge": 1}), {}, "Did you mean 'shrinkage'"),
        (Part("tangent", {"signals": ["z"]}), {}, "no signal 'z'"),
        (Part("csp"), {}, "step 'csp'"),
        (Part("csp", {"filters": [[[1], [1, 2]]]}), {}, "not fitted"),
        (Part("csp", {"filters": IDENTITY, "keep": ["Nothing"]}), {}, "'Nothing'"),
        (Part("spectrum", {"high_hz": 70}), {}, "rate_hz / 2"),
        (Part("spectrum", {"bin_hz": 0.1}), {}, "1 / window_s"),
        (Part("sleep"), {"window_s": 1}, "4 s or more"),
    ],
)
def test_mistakes_are_named(part, changes, message):
    with pytest.raises(BlinkpilotError, match=message):
        Features(replace(recipe_with(part), **changes))


def test_the_shape_of_sleep_ignores_gain_and_shows_a_spindle():
    quiet = values(Part("sleep-shape"), noise())
    assert values(Part("sleep-shape"), 7 * noise()) == pytest.approx(quiet, abs=1e-4)
    spindle = 30 * np.sin(2 * np.pi * 13 * TIMES_S) * (np.abs(TIMES_S - 2) < 0.5)
    assert values(Part("sleep-shape"), noise() + spindle)["Spindle_P100_Cz"] > quiet["Spindle_P100_Cz"] + 2
