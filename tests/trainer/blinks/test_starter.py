from statistics import mean

import pytest

from blinkpilot import Drive, Gesture, State, replay
from blinkpilot.files import open_recording
from blinkpilot.gestures.runs import peak_options
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot_trainer.blinks.fitting import fit_blinks
from blinkpilot_trainer.blinks.scoring import score_live
from blinkpilot_trainer.blinks.starter import OPEN_SETS, build_starter, is_held_out
from blinkpilot_trainer.data.trials import COMMANDS
from blinkpilot_trainer.recipes import load_recipe

STARTER = load_bundle()


def test_the_recipe_builds_a_working_model():
    bundle = build_starter([simulated_recording([], idle_s=60, rate_hz=128)], simulated_people=25)
    unseen = simulated_recording(["blink1", "blink2", "blink3", "blink0"] * 4, seed=99, rate_hz=128)
    assert score_live(bundle, [unseen], BlinkSettings()).accuracy >= 0.85


def test_the_shipped_model_was_built_with_todays_options():
    assert peak_options(STARTER.recipe) == peak_options(load_recipe("blink"))


@pytest.mark.slow
def test_it_was_fitted_only_to_open_sets_less_the_held_out_people(data):
    people = {open_recording(path).person for name in OPEN_SETS for path in (data / name).glob("*.edf")}
    assert set(STARTER.manifest.people) == {person for person in people if not is_held_out(person)}


def test_it_gets_95_percent_of_real_doubles_and_triples_right(data):
    paths = [path for folder in ("gestures/*", "cued/cyton", "cued/muse") for path in data.glob(f"{folder}/*.edf")]
    trials = score_live(STARTER, [open_recording(path) for path in paths], BlinkSettings()).trials
    for labels in (COMMANDS, ("blink0", "blink1")):
        assert mean(trial.right for trial in trials if trial.annotation.text in labels) >= 0.95


def test_real_idle_mindwave_wearers_never_arm_it(data):
    events = [event for path in sorted((data / "idle/mindwave").glob("*.edf"))[::4] for event in replay(path)]
    assert sum(isinstance(event, Gesture) for event in events) > 100
    assert not [event for event in events if isinstance(event, Drive) or event == State(event.t, "armed")]


@pytest.mark.slow
def test_a_model_trained_on_gestures_alone_still_refuses_real_natural_blinking(data):
    cued = [open_recording(path) for path in (data / "gestures/cyton").glob("c1-*.edf")]
    idle = [open_recording(path) for path in sorted((data / "idle/mindwave").glob("*.edf"))[:5]]
    score = score_live(fit_blinks(load_recipe("blink"), cued, BlinkSettings(), seed=0), idle, BlinkSettings())
    assert score.false_doubles / score.idle_hours < 25
