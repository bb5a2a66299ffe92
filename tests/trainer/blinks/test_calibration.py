import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from blinkpilot.cli import main
from blinkpilot.config import Config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Drive, Prompt
from blinkpilot.files import Recording, open_recording
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.files.recording import Annotation
from blinkpilot.gestures.runs import peak_options
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.models.bundle import load_bundle
from blinkpilot.outputs.rig import Rig
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.recording.cues import CueRunner, calibration_plan
from blinkpilot.session.bundles import Bundles
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.shapes import Traits
from blinkpilot.simulation.wearer import Goal, Wearer
from blinkpilot.stream import Chunk
from blinkpilot_trainer.blinks.calibration import calibrate
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.blinks.scoring import live_events, score_live
from blinkpilot_trainer.blinks.testing import missed_stops
from blinkpilot_trainer.blinks.verdict import details_of, fields_of, summary_of

STARTER, BLINK = load_bundle(), BlinkSettings()
SLOW_AND_WEAK = Traits(gap_s=0.9, size_uv=Traits().size_uv / 3)


def session_of(traits, seed=1):
    return simulated_recording(["blink1", "blink2", "blink3"] * 5, seed=seed, traits=traits, idle_s=30, rate_hz=128)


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
    assert not result.adapted
    assert peak_options(
        with_options(result.bundle.recipe, headset=None, **dict.fromkeys(result.wearer))
    ) == peak_options(STARTER.recipe)
    assert "it is kept" in summary_of(result)
    assert result.wearer["reaction_s"] is None  # these labels mark the blinks, and were no cues


def guided(wearer, seed=0):
    """The guided session, on a simulated clock."""
    cues, decoder, chunks, labels = CueRunner(calibration_plan(seed)), ThinkGearDecoder(), [], []
    while not cues.done:
        chunks += decoder.feed(wearer.read(0.0625))
        begun, finished = cues.advance(wearer.now_s)
        labels += finished
        for cue in begun:
            wearer.hear(Prompt(wearer.now_s, cue.label))
    samples = np.concatenate([chunk.samples for chunk in chunks])
    return Recording(Path("guided"), "simulated", INFO, wearer.now_s, lambda: iter([Chunk(samples)]), tuple(labels))


def test_the_default_simulated_wearer_passes_guided_calibration_and_is_measured():
    result = calibrate([guided(Wearer())], STARTER, BLINK)
    options = peak_options(result.bundle.recipe)
    assert result.good_enough
    assert fields_of(result)["untested"] == []
    assert (options.sign, options.headset) == ("up", "MindWave")
    assert 0.35 < options.reaction_s < 0.9
    assert 120 < options.blink_uv < 260
    assert options.habit_per_min <= 3


def test_a_startle_at_the_cue_is_no_miss():
    made = simulated_recording(["blink3"] * 4, traits=Traits(natural_per_min=0), rate_hz=128)
    cues = tuple(Annotation(note.onset_s, 3.0, "blink2") for note in made.annotations)  # the first blink comes at once
    assert calibrate([replace(made, annotations=cues)], STARTER, BLINK).personal.misses == []


def test_a_habit_of_doubles_is_measured_and_shuts_nobody_out():
    habit = simulated_recording(["blink2"] * 12, seed=3, every_s=5, rate_hz=128)
    cued = simulated_recording(["blink2", "blink3"] * 5, rate_hz=128)
    result = calibrate([cued, replace(habit, annotations=())], STARTER, BLINK)
    assert result.good_enough
    assert result.wearer["habit_per_min"] == pytest.approx(11, abs=1.5)


def upside_down(recording):
    return replace(recording, chunks=lambda: iter([Chunk(-recording.samples())]))


def test_electrodes_wired_the_other_way_round_are_allowed_for_unless_a_setting_forbids_it():
    recording = upside_down(session_of(Traits()))
    result = calibrate([recording], STARTER, BLINK)
    assert (result.good_enough, result.adapted, peak_options(result.bundle.recipe).sign) == (True, True, "down")
    with pytest.raises(BlinkpilotError, match='go down, but the configuration has sign = "up"'):
        calibrate([recording], STARTER, BlinkSettings(sign="up"))


def test_a_strong_blinkers_calibration_leaves_their_weakest_doubles_stopping_the_chair():
    strong = simulated_recording(["blink2"] * 4, traits=Traits(size_uv=350, gap_s=0.2), rate_hz=128)
    tired = simulated_recording(["blink2"] * 6, traits=Traits(size_uv=60, gap_s=0.5, noise_uv=3), rate_hz=128)
    personal, made = calibrate([strong], STARTER, BLINK).bundle, list(live_events(STARTER, tired, BLINK))
    assert peak_options(personal.recipe).blink_uv > 300
    assert missed_stops(personal, tired, made, BLINK) == missed_stops(STARTER, tired, made, BLINK) == 0
    assert (
        missed_stops(
            STARTER, replace(tired, chunks=simulated_recording(["blink0"] * 6, rate_hz=128).chunks), made, BLINK
        )
        == 6
    )


def test_each_missed_gesture_has_its_reason():
    made = simulated_recording(["blink2"] * 8 + ["blink1", "blink3", "blink0"], traits=Traits(natural_per_min=0))
    asked = replace(made, annotations=tuple(replace(note, text="blink2") for note in made.annotations))
    result = calibrate([asked], STARTER, BLINK)
    assert [(miss["got"], miss["reason"]) for miss in fields_of(result)["misses"]] == [
        ("blink1", "too few blinks"),
        ("blink3", "too many blinks"),
        ("blink0", "no blink was seen"),
    ]
    assert "Missed, too few blinks: blink2 at 37 s." in " ".join(details_of(result))


def test_it_says_so_when_it_tested_nothing():
    made = simulated_recording(["blink2"] * 3, rate_hz=128)
    beyond = replace(made, annotations=tuple(replace(note, onset_s=note.onset_s + 60) for note in made.annotations))
    fields = fields_of(calibrate([beyond], STARTER, BLINK))
    assert (fields["tested"], fields["good_enough"], fields["accuracy"]) == (False, False, None)
    assert fields["summary"].startswith("Nothing was tested")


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
@pytest.mark.slow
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
