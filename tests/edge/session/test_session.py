from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Drive, Fault, Gesture, Prediction, Ready, State
from blinkpilot.flight.entries import Conditions
from blinkpilot.models.bundle import Bundle
from blinkpilot.session import faults
from blinkpilot.session.bundles import Bundles, load_bundles
from blinkpilot.session.session import Session
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.synthesiser import Traits
from blinkpilot.stream import Chunk, StreamInfo
from tests.fakes.hum_model import hum_bundle
from tests.fakes.seat import STEADY, Seat, configured, session_of, starter

MINDWAVE = StreamInfo(512.0, ("Fp1",), "MindWave")


def decide(chunks, info=MINDWAVE, session=None):
    session = session or session_of(configured())
    return session.open(info) + [event for chunk in chunks for event in session.push(chunk)]


def of(events, *kinds):
    return [event for event in events if isinstance(event, kinds)]


def noise(seconds, channels=1):
    return np.random.default_rng(0).normal(0, 8, (round(512 * seconds), channels))


@cache
def a_drive():
    """The signal of a wearer who arms the chair and sets off."""
    seat, pieces = Seat(), []
    seat.loop.on_chunk = lambda chunk, _: pieces.append(chunk.samples)
    seat.until_moving().run(1)
    return np.concatenate(pieces)


@settings(max_examples=10)
@given(cuts=st.lists(st.integers(0, 12_000), max_size=60))
def test_decisions_do_not_depend_on_the_chunks(cuts):
    signal = np.concatenate((a_drive(), np.zeros((400, 1)), noise(2), np.full((9, 1), np.nan), noise(2)))
    whole = decide([Chunk(signal)])
    assert [event.command for event in of(whole, Drive)] == ["forward", "stop"]
    assert [fault.reason for fault in of(whole, Fault)] == ["flat signal at the forehead", faults.NOT_FINITE.reason]
    assert decide(map(Chunk, np.split(signal, sorted(cuts)))) == whole


@pytest.mark.parametrize(
    ("harm", "reason", "within_s"),
    [
        (Chunk(np.full((512, 1), 3.0)), "flat signal at the forehead", 0.625),
        (Chunk(np.full((512, 1), 449.8)), "railed signal at the forehead", 0.625),
        (Chunk(np.clip(noise(1) * 500, -450, 449.8)), "lost contact at the forehead", 0.5),
        (Chunk(np.array([[np.nan]])), faults.NOT_FINITE.reason, 0.002),
        (Chunk(np.array([[-np.inf]])), faults.NOT_FINITE.reason, 0.002),
        (Chunk(np.array([[1e300]])), faults.NOT_FINITE.reason, 0.002),
        (Chunk(noise(0), contact=(0.4,)), "lost contact at the forehead", 0),
        (Chunk(noise(1), lost=128), faults.NO_DATA.reason, 0),
        (Chunk(noise(1), lost=10**12), faults.NO_DATA.reason, 0),
    ],
)
def test_a_bad_signal_stops_and_locks(harm, reason, within_s):
    events = decide([Chunk(a_drive()), harm])
    [fault] = of(events, Fault)
    assert fault.reason == reason
    assert fault.advice
    assert 0 <= fault.t - len(a_drive()) / 512 <= within_s
    assert (of(events, Drive)[-1].command, of(events, State)[-1]) == ("stop", State(fault.t, "locked"))


def test_late_samples_are_recognised_and_command_nothing():
    session = session_of(configured())
    session.open(MINDWAVE)
    events = session.push(Chunk(a_drive()), late=True)
    assert [gesture.name for gesture in of(events, Gesture)][-3:] == ["blink2", "blink3", "blink2"]
    assert of(events, Fault, State, Drive, Ready) == [Fault(0, *faults.BACKLOG)]


@pytest.mark.parametrize(("lost", "reasons"), [(1, []), (4, []), (16, [faults.LOSSES.reason])])
def test_a_few_lost_samples_are_bridged_and_many_are_a_fault(lost, reasons):
    session = session_of(configured())
    events = decide([Chunk(piece, lost) for piece in np.split(noise(4), 128)], session=session)
    assert [fault.reason for fault in of(events, Fault)] == reasons
    assert session.t == 4 + 128 * lost / 512


def test_blinks_that_clip_the_amplifier_are_no_fault():
    signal = simulated_recording(["blink1", "blink2", "blink3"], traits=Traits(size_uv=900)).samples()
    assert (np.abs(signal) > 450).sum() > 200
    assert of(decide([Chunk(np.clip(signal, -450, 449.8))]), Fault) == []


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_gestures_soon_after_a_fault_are_still_recognised_and_obeyed(value):
    signal = simulated_recording(["blink3"], traits=STEADY).samples()
    signal[1024:1536] = value
    events = decide([Chunk(signal)])
    assert [ready.t for ready in of(events, Ready)] == [1, 4]
    assert [gesture.name for gesture in of(events, Gesture)] == ["blink3"]
    assert of(events, State)[0].state == "arming"


@pytest.mark.parametrize("conditions", [Conditions(stop_switch=True), Conditions(held=True), Conditions(failure="x")])
def test_nothing_arms_while_a_condition_lasts(conditions):
    session = session_of(configured())
    session.impose(conditions)
    assert of(decide([Chunk(a_drive())], session=session), State, Drive, Ready) == []
    session.impose(Conditions())
    assert of(session.push(Chunk(noise(2))), State, Ready) == [Ready(len(a_drive()) / 512 + 1)]


def guarded_session(start=None):
    """Its guard's first verdict comes at 30 s."""
    hum = hum_bundle()
    slow = Bundle(replace(hum.manifest, recipe=replace(hum.manifest.recipe, window_s=28, step_s=5)), hum.onnx)
    return Session(
        configured(guards=[{"bundle": "slow", "labels": ["loud"]}]), Bundles(starter(), guards=(slow,)), start
    )


def test_it_cannot_be_armed_before_its_guards_have_given_a_verdict():
    events = decide([Chunk(a_drive()), Chunk(noise(32 - len(a_drive()) / 512))], session=guarded_session())
    assert [(type(event), event.t) for event in of(events, State, Prediction, Ready)] == [(Prediction, 30), (Ready, 31)]


@pytest.mark.parametrize("cause", ["reconnection", "long gap", "model change"])
def test_the_wait_for_the_guards_comes_again_when_their_windows_are_lost(cause):
    session = guarded_session()
    decide([Chunk(noise(32))], session=session)
    if cause == "reconnection":
        session.open(MINDWAVE)
    elif cause == "long gap":
        session.push(Chunk(noise(0), lost=6 * 512))
    else:
        session.stop(*faults.MODEL_CHANGE)
        session = guarded_session(session.checkpoint())
    start_t = session.t
    assert of(session.push(Chunk(noise(32))), Ready) == [Ready(start_t + 31)]


def test_a_new_flight_record_waits_for_the_guards_and_leaves_it_ready():
    session = guarded_session()
    decide([Chunk(noise(29))], session=session)
    assert not session.resting
    session.push(Chunk(noise(3)))
    assert session.resting
    assert guarded_session(session.checkpoint()).ready


def test_a_model_that_counts_no_blinks_runs_alone():
    events = decide([Chunk(noise(2))], session=Session(configured(), Bundles(hum_bundle())))
    assert [(event.t, event.label) for event in of(events, Prediction)] == [(n / 4, "quiet") for n in range(2, 9)]


def test_a_missing_channel_is_refused_by_name():
    with pytest.raises(BlinkpilotError, match="needs channel C3, but the signal has Fp1"):
        Session(configured(), Bundles(hum_bundle("C3"))).open(MINDWAVE)


@pytest.mark.parametrize(("looser", "warned"), [({}, False), ({"dwell_s": 0.5}, True), ({"confidence": 0.6}, True)])
def test_a_model_that_drives_on_less_than_it_was_tested_with_is_warned_of(looser, warned):
    config = configured(models=[{"bundle": "hum", "commands": {"loud": "left"}} | looser])
    warnings = load_bundles(config, load=lambda path: hum_bundle() if path else starter()).warnings()
    assert any("more false commands" in warning for warning in warnings) == warned
