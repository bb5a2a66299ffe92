import io
from dataclasses import replace

import pytest

from blinkpilot.models.recipe import Part
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.report import hypnogram, importances, rhythms, rivals, step_gains
from blinkpilot_trainer.training.evaluate import evaluate
from tests.fakes.rhythms import STAGES, rhythmic


def evaluated(bundle, recording):
    return evaluate(bundle, build_dataset(bundle.recipe, [recording]))


def test_the_steps_lead_from_the_raw_signal_to_the_trained_score(study_of):
    study = study_of("eye-state-published")
    (section,) = step_gains.build(study)
    assert [row[0] for row in section.rows][1:] == [
        "+ running mean removed",
        "+ band-pass filters",
        "+ common spatial patterns",
        "+ feature selection",
        "+ sine cosine search",
    ]
    assert section.rows[-1][2] == study.scores.accuracy


def test_the_feature_that_holds_the_rhythm_ranks_first_and_two_are_enough(study_of):
    ranks, curve = importances.build(study := study_of("eye-state-published"))
    assert ranks.figure_text.split("_")[0] in {"SD", "IQR", "Mobility", "Petrosian", "Kurtosis", "Maximum", "Minimum"}
    assert (curve.rows[0][0], curve.rows[-1][0]) == (2, 11)
    assert curve.rows[0][2] > 0.85
    assert curve.rows[0][1].endswith(f"of {study.scores.n}")


def test_classifiers_are_compared_on_the_same_folds(study_of, monkeypatch):
    monkeypatch.setattr(rivals, "_RIVALS", (Part("lda"), Part("cnn"), Part("xgboost", {"n_estimators": 5})))
    monkeypatch.setattr(rivals, "find_spec", lambda package: package != "torch")
    study = study_of("eye-state")
    (section,) = rivals.build(study)
    accuracies = {row[0]: row[1] for row in section.rows}
    assert accuracies.keys() == {"lda", "xgboost", "riemannian"}
    assert accuracies["riemannian"] == study.scores.accuracy
    assert min(accuracies.values()) > 0.9
    assert "Install torch to add cnn" in section.text


@pytest.mark.parametrize("name", ["sleep", "sleep-rule"])
def test_a_recording_with_no_annotations_gives_its_hypnogram(name, study_of):
    night = rhythmic(STAGES, 7, turn_s=30, rounds=1, labels=["wake", "n1", "n2", "n2", "n2", "n3"])
    (section,) = hypnogram.build(evaluated(study_of(name).bundle, replace(night, annotations=())))
    assert section.rows == [
        ("wake (awake)", 1, "0.5", "17 %", "0.0"),
        ("rem (dreaming)", 0, "0.0", "0 %", ""),
        ("n1 (drowsy)", 1, "0.5", "17 %", "0.5"),
        ("n2 (light sleep)", 3, "1.5", "50 %", "1.0"),
        ("n3 (deep sleep)", 1, "0.5", "17 %", "2.5"),
    ]
    section.figure.savefig(io.BytesIO(), dpi=20)


def test_after_training_the_hypnogram_shows_held_out_verdicts(study_of):
    study = study_of("sleep")
    epochs = hypnogram.epochs_of(replace(study, verdicts=study.verdicts.astype("U1")), 1)
    assert epochs.annotated.tolist() == ["wake", "wake", "n1", "n1", "n2", "n2", "n3", "n3"]
    assert "".join(epochs.model) == "wwnnnnnn"


def test_a_recording_shorter_than_an_epoch_is_said_to_be(study_of):
    study = evaluated(study_of("sleep-rule").bundle, rhythmic(STAGES, turn_s=2, rounds=1))
    assert "shorter than one epoch" in hypnogram.build(study)[0].text
    assert rhythms.build(study) == []


def test_each_rhythm_has_its_size_and_peak(study_of):
    study = evaluated(study_of("sleep-rule").bundle, rhythmic(STAGES, turn_s=60, rounds=1, labels=["n1"]))
    band, amplitude_uv, sd_uv, _, peak_hz = rhythms.build(study)[0].rows[2]
    assert (band, peak_hz) == ("alpha", 10)
    assert (amplitude_uv, sd_uv) == pytest.approx((19.1, 21.2), rel=0.05)
