"""A bundle that holds a wearer's measurements, and judges 21 features. The wearer is simulated, and upside down."""

from pathlib import Path

import pytest

from blinkpilot import Gesture
from blinkpilot.files import open_recording
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.gestures.runs import peak_options
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings

HERE = Path(__file__).parent


def test_a_calibrated_bundle_keeps_its_wearer_and_decides_as_it_did():
    bundle = load_bundle(HERE / "calibrated-1/upside-down.bundle")
    own = peak_options(bundle.recipe)
    assert (own.sign, own.reaction_s, own.habit_per_min, own.blink_uv) == ("down", 0.51, 0.0, 202.8)
    recording = open_recording(HERE / "format-1/simulated.edf")
    events = start_recogniser(bundle, recording.info, BlinkSettings()).push(-recording.samples())
    gestures = [event for event in events if isinstance(event, Gesture)]
    assert [gesture.name for gesture in gestures] == ["blink1", "blink2", "blink3"]
    assert [gesture.confidence for gesture in gestures] == pytest.approx([0.996, 0.883, 0.998], abs=2e-3)
