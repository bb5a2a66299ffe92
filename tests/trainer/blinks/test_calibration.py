import json

import pytest

from blinkpilot.cli import main
from blinkpilot.config import Config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Drive
from blinkpilot.files import open_recording
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.models.bundle import load_bundle
from blinkpilot.outputs.rig import Rig
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.session.bundles import Bundles
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.shapes import Traits
from blinkpilot.simulation.wearer import Goal, Wearer
from blinkpilot_trainer.blinks.calibration import calibrate
from blinkpilot_trainer.blinks.scoring import score_live

STARTER, BLINK = load_bundle(), BlinkSettings()
SLOW_AND_WEAK = Traits(gap_s=0.9, size_uv=Traits().size_uv / 3)


def session_of(traits, seed=1):
    return simulated_recording(["blink1", "blink2", "blink3"] * 10, seed=seed, traits=traits, idle_s=60, rate_hz=128)


def commands_driven(bundle, traits):
    wearer, config, events = Wearer([Goal("forward"), Goal("left", 0.3)], seed=1, traits=traits), Config(), []
    loop, link = start_ride(wearer, config, Bundles(bundle), Rig(config.outputs, dry_run=True), events.extend)
    while wearer.goals and link.now_s < 60:
        loop.turn()
    return [event.command for event in events if isinstance(event, Drive)]


def test_a_slow_and_weak_wearer_can_drive_only_after_calibrating():
    result = calibrate([session_of(SLOW_AND_WEAK)], STARTER, BLINK)
    assert result.good_enough
    assert result.personal.right > result.current.right
    assert commands_driven(STARTER, SLOW_AND_WEAK) == []
    assert commands_driven(result.bundle, SLOW_AND_WEAK) == ["forward", "stop", "left", "stop"]


def test_uneven_blinks_are_recognised_in_another_session_after_calibrating():
    uneven = Traits(later_size=0.5)
    personal = calibrate([session_of(uneven)], STARTER, BLINK).bundle
    other = [session_of(uneven, seed=2)]
    assert score_live(STARTER, other, BLINK).accuracy < 0.7
    assert score_live(personal, other, BLINK).accuracy > 0.9


def test_nothing_is_loosened_for_a_wearer_whom_the_starter_suits():
    result = calibrate([session_of(Traits())], STARTER, BLINK)
    assert result.bundle.recipe == STARTER.recipe
    assert "it is kept" in result.summary


def test_blinks_lost_in_the_noise_are_plainly_not_good_enough(tmp_path, capsys):
    path = write_edf(tmp_path / "faint.edf", session_of(Traits(size_uv=12)))
    assert main(["calibrate", str(path), "-o", str(tmp_path / "faint.bundle"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert result["good_enough"] is False
    assert "NOT good enough to drive with" in result["summary"]
    assert load_bundle(tmp_path / "faint.bundle").manifest.unfit


def test_too_few_gestures_say_what_to_record():
    with pytest.raises(BlinkpilotError, match="at least 3 labelled doubles or triples"):
        calibrate([simulated_recording(["blink1"] * 4)], STARTER, BLINK)


@pytest.mark.parametrize("person", ["cyton/c1", "cyton/c2", "mindwave-spliced/w2"])
def test_calibrating_on_any_one_real_recording_is_no_worse_on_the_others(data, person):
    recordings = [open_recording(path) for path in sorted(data.glob(f"gestures/{person}-*.edf"))]
    calibrated = 0
    for recording in recordings:
        texts = [note.text for note in recording.annotations]
        if max(texts.count("blink2"), texts.count("blink3")) >= 3:
            others = [other for other in recordings if other is not recording]
            personal = calibrate([recording], STARTER, BLINK).bundle
            assert score_live(personal, others, BLINK).accuracy >= score_live(STARTER, others, BLINK).accuracy
            calibrated += 1
    assert calibrated >= 3
