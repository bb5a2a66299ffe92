"""Files as releases stored them. Add a folder for a new format; never remake one.

The signal is simulated. The flight record keeps a copy of the starter model. The labels of window.bundle mean nothing.
"""

import warnings
from pathlib import Path

import pytest

from blinkpilot import Drive, Gesture, Prediction, replay
from blinkpilot.choices import with_choices
from blinkpilot.config import load_config
from blinkpilot.events import Say
from blinkpilot.files import open_recording

FORMAT_1 = Path(__file__).with_name("format-1")
RECORDING = FORMAT_1 / "simulated.edf"


def test_a_recording_opens_whole():
    recording = open_recording(RECORDING)
    assert (recording.info.rate_hz, recording.info.channels, recording.info.headset) == (128, ("Fp1",), "MindWave")
    assert [note.text for note in recording.annotations] == ["blink1", "blink2", "blink3"]
    assert recording.samples().shape == (17 * 128, 1)


def test_a_blink_bundle_decides_as_it_did():
    (bundle,) = (FORMAT_1 / "flight").glob("*.bundle")
    gestures = [event for event in replay(RECORDING, model=bundle) if isinstance(event, Gesture)]
    assert [gesture.name for gesture in gestures] == ["blink1", "blink2", "blink3"]
    assert [gesture.confidence for gesture in gestures] == pytest.approx([0.993, 0.907, 0.997], abs=2e-3)


def test_a_window_bundle_decides_as_it_did():
    predictions = [
        event for event in replay(RECORDING, model=FORMAT_1 / "window.bundle") if isinstance(event, Prediction)
    ]
    assert len(predictions) == 59
    assert sum(prediction.confidence for prediction in predictions) == pytest.approx(56.227, abs=0.01)


def test_a_flight_record_replays_to_its_own_decisions():
    with warnings.catch_warnings(action="error"):  # it warns of any decision that differs
        events = list(replay(FORMAT_1 / "flight/000001.flight"))
    assert [event.command for event in events if isinstance(event, Drive)] == ["forward", "stop"]


def test_a_configuration_and_its_field_choices_open():
    config = with_choices(load_config(FORMAT_1 / "config.toml"))
    assert (config.blink.sensitivity, config.drive.scan_s, config.drive.forward_speed) == (0.6, 2.0, 0.3)
    assert config.outputs.motors.directions() == ("forward", "left", "right", "reverse")
    assert [action.switch for action in config.actions] == ["bell"]


def test_a_flight_record_of_format_2_replays_to_its_own_decisions():
    with warnings.catch_warnings(action="error"):
        events = list(replay(FORMAT_1.with_name("flight-2") / "000001.flight"))
    drives = [(event.command, event.reason) for event in events if isinstance(event, Drive)]
    assert drives == [("bear left", ""), ("stop", "blinks")]
    assert [event.text for event in events if isinstance(event, Say)] == ["Yes"]
