from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from blinkpilot.events import Burst, Gesture, Refused
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.gestures.recogniser import confidence_needed
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.headsets.thinkgear import UV_PER_COUNT, ThinkGearDecoder, encode_raw
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.simulation.recordings import MARGIN_S, simulated_recording
from blinkpilot.simulation.shapes import Traits
from blinkpilot.simulation.synthesiser import Synthesiser
from blinkpilot.stream import StreamInfo

STARTER = load_bundle()
MINDWAVE = StreamInfo(512, ("Fp1",), "MindWave")
LABELS = ["blink1", "blink2", "blink3", "blink0"]
CALM = Traits(natural_per_min=0)


def heard(samples, kind, info=MINDWAVE):
    return [
        event for event in start_recogniser(STARTER, info, BlinkSettings()).push(samples) if isinstance(event, kind)
    ]


@pytest.mark.parametrize("rate_hz", [128, 160, 200, 250, 256, 512])
def test_one_two_and_three_blinks_are_counted_at_any_rate(rate_hz):
    recording = simulated_recording(LABELS, traits=CALM, rate_hz=rate_hz)
    gestures = heard(recording.samples(), Gesture, recording.info)
    assert [gesture.name for gesture in gestures] == LABELS[:3]
    for gesture, note in zip(gestures, recording.annotations, strict=False):
        assert gesture.began_t == pytest.approx(note.onset_s + MARGIN_S, abs=0.06)
        assert gesture.t - gesture.ended_t < 0.7


def test_blinks_that_go_down_from_a_large_offset_under_mains_hum_are_counted():
    traits = Traits(size_uv=300, highpass_hz=0, natural_per_min=0)
    wave = simulated_recording(LABELS, traits=traits, rate_hz=250).samples()
    hum = 200 * np.sin(2 * np.pi * 50 * np.arange(len(wave)) / 250)[:, None]
    gestures = heard(np.tile(40_000 - wave + hum, 2), Gesture, StreamInfo(250, ("Fp1", "Fp2"), "Cyton"))
    assert [gesture.name for gesture in gestures] == LABELS[:3]


@pytest.mark.parametrize("sloppy", [{"gap_s": 0.72, "unevenness": 0}, {"later_size": 0.4, "unevenness": 0}])
def test_a_pair_too_slow_or_too_uneven_is_no_command(sloppy):
    samples = simulated_recording(["blink2"], traits=Traits(natural_per_min=0, size_uv=200, **sloppy)).samples()
    assert {gesture.name for gesture in heard(samples, Gesture)} <= {"blink1"}


def test_a_flutter_is_no_gesture():
    synthesiser = Synthesiser(CALM)
    before = synthesiser.read(2048)
    synthesiser.gesture(5)
    assert heard(np.concatenate((before, synthesiser.read(2048)))[:, None], Gesture) == []


def test_ten_simulated_minutes_of_natural_blinking_and_chewing_give_no_triple():
    recording = simulated_recording([], seed=7, traits=Traits(artefacts_per_min=6), idle_s=600, rate_hz=128)
    names = [gesture.name for gesture in heard(recording.samples(), Gesture, recording.info)]
    assert names.count("blink3") == 0
    assert names.count("blink2") <= 2
    assert names.count("blink1") > 20


COUNTS = np.round(simulated_recording(LABELS[:3], every_s=3.0).samples()[:, 0] / UV_PER_COUNT)
WIRE = encode_raw(COUNTS)


@settings(max_examples=10)
@given(st.lists(st.integers(0, len(WIRE)), max_size=60))
def test_the_daemon_computes_the_trainers_features_however_the_bytes_are_chunked(cuts):
    def described(blocks):
        finder = RunFinder(STARTER.recipe, MINDWAVE, BlinkSettings())
        found = (each for block in blocks for each in finder.push(block))
        return [(run.t, run.peaks_t, run.features.tolist()) for run in found if isinstance(run, Run)]

    decoder = ThinkGearDecoder()
    pieces = (WIRE[start:stop] for start, stop in pairwise([0, *sorted(cuts), len(WIRE)]))
    live = described(chunk.samples for piece in pieces for chunk in decoder.feed(piece))
    assert live == described([COUNTS[:, None] * UV_PER_COUNT])
    assert len(live) >= 3


@given(arrays(np.float64, 60, elements=st.floats(-2e5, 2e5)), st.integers(1, 40))
def test_no_finite_signal_makes_it_raise(levels, hold):
    for gesture in heard(np.repeat(levels, hold)[:, None], Gesture, StreamInfo(128, ("Fp1",), "MindWave")):
        assert gesture.began_t <= gesture.ended_t < gesture.t


def test_higher_sensitivity_asks_for_less_confidence():
    assert confidence_needed(0.9, 0) > confidence_needed(0.9, 0.5) == pytest.approx(0.9)
    assert confidence_needed(0.9, 1) == pytest.approx(0.6)


def test_the_rebound_after_a_large_blink_is_no_second_blink():
    traits = Traits(size_uv=250, natural_per_min=0)
    recording = simulated_recording(["blink1"] * 20, traits=traits, rate_hz=128)
    assert {len(burst.peaks_t) for burst in heard(recording.samples(), Burst, recording.info)} == {1}


def test_a_signal_too_noisy_to_show_blinks_commands_nothing():
    samples = simulated_recording([], traits=Traits(noise_uv=80, natural_per_min=0), idle_s=30).samples()
    assert {gesture.name for gesture in heard(samples, Gesture)} <= {"blink1"}


def test_a_blink_at_the_end_of_the_longest_gap_is_counted():
    traits = Traits(gap_s=0.56, unevenness=0, natural_per_min=0)
    finder = RunFinder(STARTER.recipe, MINDWAVE, BlinkSettings())
    found = finder.push(simulated_recording(["blink3"] * 12, traits=traits, every_s=4.01).samples())
    assert [len(run.peaks_t) for run in found if isinstance(run, Run) and max(run.sizes_uv) > 100] == [3] * 12


def test_every_run_is_a_burst_just_before_its_gesture():
    events = heard(simulated_recording(LABELS, traits=CALM).samples(), Burst | Gesture)
    pairs = [(burst, gesture) for burst, gesture in pairwise(events) if isinstance(gesture, Gesture)]
    assert len(pairs) == 3
    for burst, gesture in pairs:
        assert (burst.t, burst.peaks_t[0], f"blink{len(burst.sizes_uv)}") == (gesture.t, gesture.began_t, gesture.name)
        assert burst.answer


def performed(*steps, traits=CALM, seed=0):
    """Each step is (seconds to wait, blinks to make then)."""
    synthesiser, pieces = Synthesiser(traits, seed), []
    for wait_s, count in steps:
        pieces.append(synthesiser.read(round(512 * wait_s)))
        synthesiser.gesture(count)
    return np.concatenate((*pieces, synthesiser.read(2048)))[:, None]


@pytest.mark.parametrize(
    ("steps", "traits", "reason"),
    [
        ([(4, 5)], {}, "too many blinks"),
        ([(4, 2)], {"gap_s": 0.8, "unevenness": 0}, "too slow"),
        ([(4, 2)], {"size_uv": 32, "noise_uv": 3, "alpha_uv": 1}, "too faint"),
        ([(4, 1), *[(1.0, 1)] * 8, (0.9, 2)], {}, "amid other blinks"),
    ],
)
def test_a_refusal_says_why(steps, traits, reason):
    events = heard(performed(*steps, traits=Traits(natural_per_min=0, **traits)), Refused)
    assert events[-1].reason == reason


def test_a_wearer_who_tries_again_is_heard_however_busy_their_eyes_have_been():
    samples = performed((4, 1), *[(1.0, 1)] * 8, (0.9, 2), *[(1.5, 2)] * 4)
    assert [gesture.name for gesture in heard(samples, Gesture)][-4:] == ["blink2"] * 4


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("startle_s", [0.35, 0.5, 0.7])
def test_a_startled_blink_just_before_a_gesture_leaves_it_an_answer(count, startle_s):
    bursts = heard(performed((4, 1), (startle_s, count)), Burst)
    burst = max(bursts, key=lambda each: len(each.peaks_t))
    assert burst.answer
    assert sum(t > 4.1 + startle_s for t in burst.peaks_t) == count
