"""The stop detector on simulated signals. tests/benchmarks/safety.py measures it on real ones."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.events import Blink, Burst, Halt
from blinkpilot.gestures.stops import Eyes, StopDetector
from blinkpilot.simulation.shapes import LEAD_S, Traits, blinks, closure

RATE_HZ = 256
HEADSETS = {
    "MindWave": (Traits(), Eyes(130, True, shut_dip=0.43)),
    "Muse": (Traits(size_uv=170, highpass_hz=1.8, highpass_order=1), Eyes(200, True)),
    "Cyton": (Traits(size_uv=300, highpass_hz=0), Eyes(200, False)),
}
MUSE, MUSE_EYES = HEADSETS["Muse"]


def signal(*waves, seconds=12, noise_uv=4):
    """Two channels, with each wave added to both so that its first peak is at the time given."""
    samples = np.random.default_rng(0).normal(0, noise_uv, (seconds * RATE_HZ, 2))
    for at_s, wave in waves:
        start = round((at_s - LEAD_S) * RATE_HZ)
        samples[start : start + len(wave)] += wave[:, None]
    return samples


def blinking(count=1, traits=MUSE, **changes):
    return blinks(count, replace(traits, unevenness=0, **changes), RATE_HZ, np.random.default_rng(0))[0]


def findings(samples, eyes=MUSE_EYES, kind=Halt, detector=None):
    detector = detector or StopDetector(RATE_HZ, 2, 1, eyes)
    detector.push(samples)
    return [found for found in iter(lambda: detector.until(np.inf), None) if isinstance(found, kind)]


def reasons(*given, **named):
    return [halt.reason for halt in findings(*given, **named)]


@pytest.mark.parametrize(("traits", "eyes"), HEADSETS.values(), ids=HEADSETS)
class TestOnEachHeadset:
    def test_single_blinks_and_their_rebounds_stop_nothing(self, traits, eyes):
        samples = signal(*((at_s, blinking(1, traits)) for at_s in (2, 3.2, 4.4, 7)))
        assert reasons(samples, eyes) == []
        peaks_t = [blink.peak_t for blink in findings(samples, eyes, Blink)]
        assert peaks_t == pytest.approx([2, 3.2, 4.4, 7], abs=0.06)

    @pytest.mark.parametrize(("gap_s", "later_size"), [(0.2, 1), (0.3, 0.6), (0.58, 1)])
    def test_a_double_stops_on_its_second_blink(self, traits, eyes, gap_s, later_size):
        (halt,) = findings(signal((3, blinking(2, traits, gap_s=gap_s, later_size=later_size))), eyes)
        assert (halt.reason, halt.began_t) == ("blinks", pytest.approx(3, abs=0.06))
        assert 0 < halt.t - 3 - gap_s < 0.15

    def test_three_slow_blinks_stop_and_two_do_not(self, traits, eyes):
        assert reasons(signal((3, blinking(3, traits, gap_s=1))), eyes) == ["slow blinks"]
        assert reasons(signal((3, blinking(2, traits, gap_s=1))), eyes) == []

    @pytest.mark.parametrize("sign", [1, -1])
    def test_a_jolt_hides_no_double(self, traits, eyes, sign):
        knock = sign * 6 * traits.size_uv * np.exp(-(((np.arange(RATE_HZ) / RATE_HZ - LEAD_S) / 0.05) ** 2))
        halts = findings(signal((3, knock), (3.9, blinking(2, traits))), eyes)
        assert (halts[0].reason, halts[0].t < 3.1) == ("a jolt", True)
        assert 4.2 < halts[-1].t < 4.4


@pytest.mark.parametrize("headset", HEADSETS)
def test_closed_eyes_stop_and_a_glance_does_not(headset):
    traits, eyes = HEADSETS[headset]
    shut = closure(2, traits, RATE_HZ)
    (halt,) = findings(signal((3, shut)), eyes)
    assert (halt.reason, halt.t) == ("closed eyes", pytest.approx(3.55, abs=0.1))
    assert reasons(signal((3, 0.3 * shut)), eyes) == []


def test_what_shows_on_one_side_only_is_no_blink():
    samples = signal()
    samples[:, 0] = signal((3, blinking(2, size_uv=300)))[:, 0]
    assert reasons(samples) == []


def test_a_noisy_channel_is_left_out_and_the_other_still_stops():
    samples = signal((8, blinking(2)))
    samples[:, 1] = 150 * np.sin(2 * np.pi * 6 * np.arange(len(samples)) / RATE_HZ) + 900
    assert [round(halt.t) for halt in findings(samples) if halt.t > 1.5] == [8]


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_neither_stops_nor_hides_a_stop(mains_hz):
    samples = signal((8, blinking(2)))
    samples += 600 * np.sin(2 * np.pi * mains_hz * np.arange(len(samples)) / RATE_HZ)[:, None]
    assert [round(halt.t) for halt in findings(samples)] == [8]


def test_the_floor_follows_the_wearers_blinks_up_to_a_cap():
    def stops(usual_uv, double_uv):
        usual = [(at_s, blinking(size_uv=usual_uv)) for at_s in (2, 4, 6)]
        return bool(reasons(signal(*usual, (9, blinking(2, size_uv=double_uv)))))

    assert [stops(70, 45), stops(200, 45), stops(450, 85)] == [True, False, True]


@pytest.mark.parametrize(
    "changes",
    [{"size_uv": 28}, {"gap_s": 0.9}, {"side": 0.15}, {"side": -0.1}],
    ids=["weak", "slow", "one-sided", "one side dips"],
)
def test_whatever_armed_the_chair_also_stops_it(changes):
    side, gap_s = changes.get("side", 1), changes.get("gap_s", 0.3)
    wave = blinking(2, **{key: value for key, value in changes.items() if key != "side"})
    samples, detector = signal((2, wave), noise_uv=2, seconds=6) * (1, side), StopDetector(RATE_HZ, 2, 1, MUSE_EYES)
    assert reasons(samples, detector=detector) == []
    detector.learn(Burst(3.5, (2, 2 + gap_s), (0.7 * (1 + side) * changes.get("size_uv", 170),) * 2, True))
    assert reasons(samples, detector=detector) == ["blinks"]


def test_calibration_can_make_it_keener_and_never_duller():
    assert reasons(signal((3, blinking(2, size_uv=28, gap_s=0.9))), Eyes(200, True, 40, 1.0)) == ["blinks"]
    assert reasons(signal((3, blinking(2, size_uv=60, gap_s=0.58))), Eyes(200, True, 900, 0.2)) == ["blinks"]


@pytest.mark.parametrize(("tone_t", "first_uv", "stops"), [(2.85, 90, False), (2.85, 170, True), (2.5, 90, True)])
def test_a_small_startle_at_a_check_in_makes_no_double_of_the_answer(tone_t, first_uv, stops):
    detector = StopDetector(RATE_HZ, 2, 1, MUSE_EYES)
    detector.tone_t = tone_t
    assert bool(reasons(signal((3, blinking(size_uv=first_uv)), (3.5, blinking())), detector=detector)) == stops


@pytest.mark.parametrize("rate_hz", [40, 75, 128, 200, 1000])
def test_any_rate_and_either_sign(rate_hz):
    wave = blinks(2, MUSE, rate_hz, np.random.default_rng(0))[0]
    samples = np.concatenate((np.zeros(2 * rate_hz), -wave))[:, None] + 30_000
    assert reasons(samples, detector=StopDetector(rate_hz, 1, -1, MUSE_EYES)) == ["blinks"]


@given(st.lists(st.integers(0, 700), max_size=12))
def test_chunks_make_no_difference(sizes):
    samples = signal((1, blinking(3)), (3, closure(1, MUSE, RATE_HZ)), seconds=6)
    detector = StopDetector(RATE_HZ, 2, 1, MUSE_EYES)
    pieces = np.split(samples, np.cumsum(sizes)) if sizes else [samples]
    found = [each for piece in pieces for each in findings(piece, kind=Blink | Halt, detector=detector)]
    assert found == findings(samples, kind=Blink | Halt)
