from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn import metrics

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import open_recording
from blinkpilot.stream import Chunk
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.data.trials import idle_spans, trials
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.report.page import write_report
from blinkpilot_trainer.scoring.live import fold_recordings
from blinkpilot_trainer.scoring.scores import score, wilson
from blinkpilot_trainer.steps import fitting
from blinkpilot_trainer.steps.fitting import run_steps
from blinkpilot_trainer.training.evaluate import evaluate, scoring_recipe
from blinkpilot_trainer.training.train import train
from tests.fakes.examples import blinking, loudness_recipe, noise, people, quick_blink_stats

RECIPE = loudness_recipe()


def trained(recordings, recipe=RECIPE, **options):
    return train(recipe, build_dataset(recipe, recordings), **options)


def test_the_bundle_keeps_its_held_out_scores():
    manifest = trained(people(turns=6)).bundle.manifest
    assert manifest.scores["accuracy"] > 0.95
    assert (manifest.scores["tested_on"], manifest.scores["n"]) == ("unseen people (3 folds)", 180)
    assert (manifest.people, len(manifest.trained_on), manifest.unfit) == (("p0", "p1", "p2"), 3, None)


@pytest.mark.parametrize("split", ["person", "time", "stratified"])
def test_a_model_that_memorises_noise_is_unfit(split):
    study = trained(people(loud=1.0, turns=6), loudness_recipe("knn", {"neighbours": 1}, split=split))
    assert "no better than chance" in study.bundle.manifest.unfit
    assert evaluate(study.bundle, study.data).scores.accuracy == 1


def test_steps_see_only_the_training_part(monkeypatch):
    seen = []
    spy = SimpleNamespace(apply=lambda fitting, _: seen.append(set(fitting.data.person)) or fitting)
    monkeypatch.setattr(fitting, "STEPS", {"spy": spy})
    study = trained(people(), loudness_recipe(steps=[{"kind": "spy"}]))
    everyone = {"p0", "p1", "p2"}
    assert seen == [*(everyone - set(study.data.person[test]) for _, test in study.split.folds), everyone]


def test_balancing_undersamples():
    recipe = loudness_recipe(steps=[{"kind": "balance"}])
    kept = run_steps(recipe, build_dataset(recipe, [noise(["soft", "soft", "loud"])]), 0).data
    assert sorted(kept.label) == ["loud"] * 5 + ["soft"] * 5


def test_fine_tuning_remembers_both_lots_of_recordings():
    first, short = trained(people()).bundle, [noise(["soft", "loud"] * 4, 9, "new")]
    manifest = trained(short, start_from=first).bundle.manifest
    assert (manifest.people, len(manifest.trained_on)) == (("new", "p0", "p1", "p2"), 4)
    with pytest.raises(BlinkpilotError, match="cannot be fine-tuned"):
        trained(short, loudness_recipe("svm"), start_from=first)


def test_one_trial_of_each_label_gives_a_model_with_no_scores(tmp_path):
    first, short = trained(people()).bundle, [noise(["soft", "loud"], 9, "new", loud=1.5)]
    study = trained(short, start_from=first)
    assert (study.scores, study.bundle.manifest.scores) == (None, {})
    assert study.bundle.onnx != first.onnx
    assert "not been tested" in study.bundle.manifest.unfit
    assert "new" in study.bundle.manifest.people
    write_report(study, tmp_path / "report.html")
    assert "Nothing could be held out" in (tmp_path / "report.html").read_text()
    assert "Record the labels in turns" in trained(short).warnings[0]
    with pytest.raises(BlinkpilotError, match="by person"):
        trained(people(1), loudness_recipe(split="person"))


def test_a_perfect_score_on_a_few_trials_is_too_few_to_tell():
    short = [noise(["soft", "loud"], 8), noise(["soft", "soft", "soft", "loud"], 9)]
    study = trained(short, start_from=trained(people()).bundle)
    assert study.scores.accuracy == 1
    assert study.bundle.manifest.unfit.startswith("there are too few held-out examples to tell")


def test_scores_are_scikit_learn_s():
    data = build_dataset(RECIPE, [noise(["a", "b", "b", "c"] * 3, person="x")])
    said = np.where(np.arange(len(data)) % 3, data.label, np.random.default_rng(0).choice(list("abd"), len(data)))
    scores = score(data, said)
    assert scores.kappa == pytest.approx(metrics.cohen_kappa_score(data.label, said))
    assert scores.confusion == metrics.confusion_matrix(data.label, said).tolist()
    assert scores.accuracy == scores.people["x"].accuracy == scores.f1["micro"] == scores.right / scores.n
    for average, f1 in scores.f1.items():
        assert f1 == pytest.approx(metrics.f1_score(data.label, said, average=average))
    assert scores.kappa_interval[0] < scores.kappa < scores.kappa_interval[1]
    assert scores.accuracy_interval == pytest.approx(
        wilson(scores.accuracy, 3 * 23**2 / 219)
    )  # 9 turns of 5, 13, 5 windows
    assert (scores.constant_label, scores.constant) == ("b", 39 / 69)
    recalls = metrics.recall_score(data.label, said, labels=list("abc"), average=None)
    assert [each.recall for each in scores.by_label.values()] == pytest.approx(recalls)
    assert wilson(0.5, 100) == pytest.approx((0.4038, 0.5962), abs=1e-4)


@pytest.mark.parametrize("labels", [["a"], ["a", "b"] * 4])
@pytest.mark.parametrize("said", [None, "a", "z"])
def test_no_interval_has_zero_width(labels, said):
    data = build_dataset(RECIPE, [noise(labels)])
    scores = score(data, np.full(len(data), said) if said else data.label)
    assert min(np.ptp(scores.accuracy_interval), np.ptp(scores.kappa_interval)) > 0.2


def test_a_label_that_the_model_lacks_counts_as_an_error():
    bundle, new = trained(people(2)).bundle, [noise(["SOFT", "loud", "hum"] * 4, 9)]
    data = build_dataset(recipe := scoring_recipe(bundle), new)
    for study in (evaluate(bundle, data), train(recipe, data, start_from=bundle)):
        assert (study.scores.n, study.scores.right, study.scores.by_label["hum"].right) == (60, 40, 0)
        assert any("hum" in warning for warning in study.warnings)


def test_one_recording_s_stretches_share_out_its_gestures_and_its_idle_time():
    recording = blinking(2, idle_s=10.0)
    data = build_dataset(load_recipe("blink"), [recording])
    folds = list(fold_recordings(data, split_of(data, "time", 3)))
    tested = [piece for _, pieces in folds for piece in pieces]
    assert [note.text for piece in tested for note in trials(piece)] == data.label.tolist()
    assert sum(span.duration_s for piece in tested for span in idle_spans(piece)) == pytest.approx(10)
    assert np.array_equal(np.concatenate([piece.samples() for piece in tested]), recording.samples())
    assert all(sum(p.seconds for p in (*fitted, *held)) == pytest.approx(recording.seconds) for fitted, held in folds)


def test_simulated_wearers_are_fitted_to_but_never_scored():
    recipe = quick_blink_stats(steps=[{"kind": "simulate", "options": {"people": 2}}], labels=["blink1", "blink2"])
    study = trained([blinking(1), blinking(2)], recipe)
    assert study.scores.n == 12
    assert np.bincount(run_steps(recipe, study.data, 0).examples()[1]).tolist() == [10, 10]
    assert any("never report blink3" in warning for warning in study.warnings)


@pytest.mark.slow
def test_blink_stats_reaches_85_percent_on_unseen_people(data):
    recordings = [open_recording(path) for path in sorted(data.glob("gestures/mindwave-spliced/*.edf"))]
    study = trained(recordings, load_recipe("blink-stats"))
    assert study.split.kind == "person"
    assert study.scores.accuracy >= 0.85


@pytest.mark.parametrize("kind", ["network", "svm", "logistic", "lda", "knn", "forest", "lightgbm"])
def test_a_flat_signal_gives_an_unfit_model_and_no_crash(kind):
    recording = noise(["soft", "loud"] * 3, each_s=2)
    flat = replace(recording, chunks=lambda: iter([Chunk(np.full_like(recording.samples(), 450))]))
    options = {"network": {"iterations": 5}, "forest": {"trees": 3}}.get(kind)
    assert "no better than chance" in trained([flat], loudness_recipe(kind, options)).bundle.manifest.unfit
