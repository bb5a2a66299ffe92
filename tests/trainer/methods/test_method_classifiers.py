from itertools import product

import numpy as np
import pytest
from msgspec.structs import replace
from sklearn.linear_model import LogisticRegression

from blinkpilot.features import Features
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.models.recipe import Part
from blinkpilot_trainer.classifiers import CLASSIFIERS, Task, fit_classifier, riemannian
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.steps.fitting import fit
from tests.fakes.rhythms import GAME, HANDS, rhythmic


@pytest.mark.parametrize(
    ("means_uv", "peaks_hz", "stage"),
    [  # delta, theta, alpha and beta, from table 3 of El Hadiri et al.
        ((3.99, 2.02, 2.89, 1.01), (1.96, 7.27, 8.82, 14.35), "n3"),
        ((3.69, 2.72, 4.24, 1.02), (1.35, 7.04, 8.73, 14.70), "n1"),
        ((27.62, 30.35, 14.51, 11.33), (2, 6, 10, 20), "n2"),
        ((5.68, 4.31, 5.25, 7.25), (2, 6, 10, 20), "wake"),
    ],
)
def test_the_published_cases_of_the_rule(study_of, means_uv, peaks_hz, stage):
    bundle = study_of("sleep-rule").bundle
    waves = np.sin(2 * np.pi * np.outer(peaks_hz, np.arange(3000) / 100) + 0.1)
    waves *= (means_uv / np.abs(waves).mean(axis=1))[:, None]
    row = Features(bundle.recipe)(waves[:, None])
    assert row[:4] == pytest.approx(means_uv)
    assert bundle.labels[bundle.model.probabilities(row[None]).argmax()] == stage


def test_the_riemannian_classifier_is_balanced_logistic_regression():
    random = np.random.default_rng(0)
    y = np.repeat([0, 1, 2], [60, 30, 10])
    rows = (random.normal(5, 1, (100, 6)) + np.eye(6)[y]).astype(np.float32)
    ours = fit_classifier(load_recipe("motor"), rows, y, ("a", "b", "c"), 0)
    decay = Task(load_recipe("motor"), (), 0).options(riemannian.Options).decay
    theirs = LogisticRegression(C=1 / (decay * 100), class_weight="balanced", tol=1e-8, max_iter=1000)
    assert ours.probabilities(rows) == pytest.approx(theirs.fit(rows.astype(float), y).predict_proba(rows), abs=2e-3)


@pytest.mark.parametrize(("blocks", "dense"), [(1, 400), (4, 200)])
def test_the_published_network_exports_and_is_read_back(blocks, dense):
    cnn = CLASSIFIERS["cnn"]  # not at the top, where every worker of a test run would wait for PyTorch
    assert (blocks, dense) in (shapes := list(product(*cnn.GRID.values())))
    assert len(shapes) == 24
    options = {"blocks": blocks, "dense": dense, "batches": 3, "adapting_batches": 1}
    recipe = replace(load_recipe("motor-cnn-published"), channels=("C3", "C4"), classifier=Part("cnn", options))
    rows, y = np.random.default_rng(0).normal(3, 2, (20, 2 * 13)).astype(np.float32), np.arange(20) % 3
    network = cnn.fit(rows, y, Task(recipe, ("a", "b", "c"), 0))
    assert OnnxModel(network.to_onnx()).probabilities(rows) == pytest.approx(network.probabilities(rows), abs=1e-5)
    still = replace(recipe, classifier=Part("cnn", options | {"learning_rate": 1e-12}))
    again = cnn.adapt(rows, y, Task(still, ("a", "b", "c"), 1), network.to_onnx())
    assert again.probabilities(rows) == pytest.approx(network.probabilities(rows), abs=1e-5)


@pytest.mark.parametrize("name", ["motor", "motor-cnn"])
def test_half_a_minute_adapts_a_model_to_a_new_wearer(name, study_of):
    bundle = study_of(name).bundle
    scene = HANDS[0], {"left": (22, (0, 40, 0)), "right": (22, (0, 0, 0))}
    start, later = (build_dataset(bundle.recipe, [rhythmic(scene, seed)]) for seed in (5, 6))
    before = np.array(bundle.labels)[bundle.model.probabilities(later.rows(bundle.recipe)).argmax(axis=1)]
    after = fit(bundle.recipe, start, start_from=bundle).verdicts(later)
    assert np.mean(before == later.label) < 0.8
    assert np.mean(after == later.label) > 0.9


@pytest.mark.parametrize("name", ["motor-game", "motor-game-cnn"])
def test_fine_tuning_keeps_a_label_that_it_has_no_example_of(name, study_of):
    bundle = study_of(name).bundle
    start = build_dataset(bundle.recipe, [rhythmic(GAME, 5, labels=["left", "right"])])
    resting = build_dataset(bundle.recipe, [rhythmic(GAME, 6, labels=["rest"])])
    assert np.mean(fit(bundle.recipe, start, start_from=bundle).verdicts(resting) == "none") > 0.5
