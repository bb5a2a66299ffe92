"""Every recipe, from simulated recordings to the daemon's decisions."""

import json

import numpy as np
import pytest

from blinkpilot.cli import main
from blinkpilot.config import Config
from blinkpilot.drive.settings import GuardSettings, ModelSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Alarm, Prediction
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.models.bundle import load_bundle
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.session import Session
from blinkpilot.stream import Chunk
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.recipes import recipe_names
from blinkpilot_trainer.steps.fitting import fit
from tests.fakes.rhythms import EYES, STAGES, rhythmic

NAMES = [name for name in recipe_names() if not name.startswith(("blink", "gesture"))]


def live(config, recording):
    session, samples = Session(config, load_bundles(config)), recording.samples()
    session.open(recording.info)
    cuts = np.sort(np.random.default_rng(0).integers(len(samples), size=60))
    return [event for piece in np.split(samples, cuts) for event in session.push(Chunk(piece))]


def saved(study, folder):
    study.bundle.save(folder / "model.bundle")
    return str(folder / "model.bundle")


@pytest.mark.parametrize("name", NAMES)
def test_live_decisions_equal_the_trainers(name, study_of, recording_for, tmp_path):
    study, recording = study_of(name), recording_for(name, seed=3, rate_hz=250.0, rounds=1)
    assert study.scores.accuracy > 0.75
    assert study.scores.beats_chance
    assert study.commands.tally.total.meant >= 8
    model = fit(study.recipe, study.data)  # the trainer's own model, not its export
    data = build_dataset(model.recipe, [recording])
    events = live(Config().overridden(model=saved(study, tmp_path)), recording)
    said = {round(event.t, 6): event for event in events if isinstance(event, Prediction)}
    said = [said[round(t, 6)] for t in data.end_s.tolist()]
    assert [event.label for event in said] == model.verdicts(data).tolist()
    confidences = model.classifier.probabilities(data.rows(model.recipe)).max(axis=1)
    assert [event.confidence for event in said] == pytest.approx(confidences, abs=1e-4)
    assert np.mean(model.verdicts(data) == data.label) > 0.75


@pytest.mark.parametrize("name", ["eye-state", "sleep-rule"])
def test_a_model_at_chance_says_so_and_may_not_drive(name, study_of, tmp_path):
    study = study_of(name, strength=0.0)
    assert "no better than chance" in study.bundle.manifest.unfit
    config = Config(models=(ModelSettings(saved(study, tmp_path), {study.bundle.labels[0]: "forward"}),))
    with pytest.raises(BlinkpilotError, match="refused for driving"):
        load_bundles(config)


def test_the_eye_guard_lets_a_short_closure_pass_and_catches_a_long_one(study_of, tmp_path):
    config = Config(guards=(GuardSettings(saved(study_of("eye-state"), tmp_path), ("eyes_closed",), 0.8, 2.0),))
    halves = ["eyes_open"] * 10 + ["eyes_closed"] + ["eyes_open"] * 13 + ["eyes_closed"] * 12
    events = live(config, rhythmic(EYES, 4, turn_s=0.5, rounds=1, labels=halves))
    (alarm,) = (event for event in events if isinstance(event, Alarm))
    assert 14 <= alarm.t <= 16.5


def test_the_rule_guards_against_drowsiness_with_no_recording_to_learn_from(tmp_path):
    path = str(tmp_path / "rule.bundle")
    assert main(["train", "--recipe", "sleep-rule", "-o", path]) == 0
    config = Config(guards=(GuardSettings(path, ("n1", "n2", "n3"), 0.3, 60.0),))
    scene = ("Fp1",), STAGES[1]
    events = live(config, rhythmic(scene, turn_s=45, rounds=1, labels=["wake", "wake", "n1", "n2"]))
    (alarm,) = (event for event in events if isinstance(event, Alarm))
    assert 160 <= alarm.t <= 175


def test_train_then_evaluate_on_the_channels_that_the_headset_has(tmp_path, capsys):
    scene = ("TP9", "AF7", "TP10"), EYES[1]
    *taught, new = (str(write_edf(tmp_path / f"{seed}.edf", rhythmic(scene, seed))) for seed in range(3))
    path = str(tmp_path / "eyes.bundle")
    assert main(["train", *taught, "--recipe", "eye-state", "-o", path]) == 0
    assert load_bundle(path).recipe.channels == scene[0]
    capsys.readouterr()
    assert main(["evaluate", path, new, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["accuracy"] > 0.95
