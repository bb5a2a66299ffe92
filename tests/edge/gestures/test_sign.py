from dataclasses import replace

import pytest
from msgspec import structs

from blinkpilot.events import Gesture, Notice
from blinkpilot.files import open_recording
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.stream import StreamInfo
from blinkpilot_trainer.blinks.fitting import with_options

STARTER = load_bundle()
UP = simulated_recording(["blink1", "blink2", "blink3"] * 5, rate_hz=128).samples()


def listen(samples, headset, bundle=STARTER, **settings):
    recogniser = start_recogniser(bundle, StreamInfo(128, ("Fp1",), headset), BlinkSettings(**settings))
    events = recogniser.push(samples)
    commands = [event.name for event in events if isinstance(event, Gesture) and event.name != "blink1"]
    return recogniser.sign, commands, [event for event in events if isinstance(event, Notice)]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_unknown_headsets_sign_is_found_and_used(sign):
    assert listen(sign * UP[:600], None) == (0, [], [])
    found, commands, notices = listen(sign * UP, None)
    assert (found, commands[-8:], notices) == (sign, ["blink2", "blink3"] * 4, [])


@pytest.mark.parametrize(("setting", "calibrating_helps"), [("auto", True), ("up", False)])
def test_a_sign_that_the_signal_contradicts_is_kept_and_warned_of_once(setting, calibrating_helps):
    sign, _, (notice,) = listen(-UP, "MindWave", sign=setting)
    assert (sign, notice.topic) == (1, "sign")
    assert 'sign = "down"' in notice.advice
    assert ("calibrate" in notice.advice) == calibrating_helps


def test_a_calibrated_sign_overrules_the_headsets_but_not_the_setting():
    recipe = with_options(STARTER.recipe, sign="down", headset="MindWave")
    calibrated = replace(STARTER, manifest=structs.replace(STARTER.manifest, recipe=recipe))
    assert listen(-UP, "MindWave", calibrated) == (-1, ["blink2", "blink3"] * 5, [])
    assert listen(UP, "BCI2000", calibrated)[0] == 1
    assert listen(UP, "MindWave", calibrated, sign="up") == (1, ["blink2", "blink3"] * 5, [])


@pytest.mark.parametrize(
    ("name", "sign"), [("gestures/cyton/c1-00", -1), ("gestures/mindwave-spliced/w2-01", 1), ("cued/other/b1-2", 1)]
)
def test_it_is_found_in_real_recordings(data, name, sign):
    recording = open_recording(data / f"{name}.edf")
    recogniser = start_recogniser(STARTER, replace(recording.info, headset=None), BlinkSettings())
    recogniser.push(recording.samples())
    assert recogniser.sign == sign
