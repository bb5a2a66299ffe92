from dataclasses import dataclass

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import load_bundle
from blinkpilot_trainer.classifiers import CLASSIFIERS, Task, fit_classifier
from blinkpilot_trainer.classifiers.export import make_bundle
from tests.fakes.examples import loudness_recipe

KINDS = [
    ("network", {"iterations": 100}),
    ("network", {"iterations": 100, "output": "sigmoid", "activation": "relu", "scaling": "minmax"}),
    ("network", {"iterations": 100, "activation": "sigmoid", "scaling": "log"}),
    ("svm", {}),
    ("svm", {"kernel": "linear"}),
    ("logistic", {}),
    ("lda", {}),
    ("knn", {}),
    ("forest", {"trees": 10}),
    ("lightgbm", {"trees": 10}),
]


def clusters(count, seed=0, shift=0.0):
    """Unscaled features of very different sizes, one of them constant."""
    y = np.arange(120) % count
    rows = np.random.default_rng(seed).normal(size=(120, 5)) + 2.5 * np.eye(5)[y] + shift
    return (rows * [1e-3, 1, 30, 1e4, 0] + [0, 0, 0, 5e4, 7]).astype(np.float32), y


def fitted(kind, options, count):
    recipe, labels, (rows, y) = loudness_recipe(kind, options), tuple("abcd"[:count]), clusters(count)
    return recipe, fit_classifier(recipe, rows, y, labels, 0), labels, rows


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize(("kind", "options"), KINDS)
def test_an_export_gives_its_source_s_probabilities(kind, options, count, tmp_path):
    recipe, classifier, labels, rows = fitted(kind, options, count)
    make_bundle(recipe, classifier, labels, rows).save(tmp_path / "model")
    new, y = clusters(count, seed=1)
    got = load_bundle(tmp_path / "model").model.probabilities(new)
    assert got == pytest.approx(classifier.probabilities(new), abs=1e-5)
    assert np.mean(got.argmax(axis=1) == y) > 0.75
    assert classifier.to_onnx() == fitted(kind, options, count)[1].to_onnx()


@dataclass
class Faulty:
    source: object
    onnx: bytes

    def probabilities(self, rows):
        return self.source.probabilities(rows)

    def to_onnx(self):
        return self.onnx


def test_an_overconfident_export_is_refused_though_its_labels_agree():
    recipe, classifier, labels, rows = fitted("lda", {}, 2)
    doubled = fitted("lda", {}, 2)[1]
    doubled.model.coef_ *= 2
    doubled.model.intercept_ *= 2
    assert (doubled.probabilities(rows).argmax(axis=1) == classifier.probabilities(rows).argmax(axis=1)).all()
    with pytest.raises(BlinkpilotError, match=r"up to 0\.15\d away .* no bundle was written"):
        make_bundle(recipe, Faulty(classifier, doubled.to_onnx()), labels, rows)


def test_an_export_that_does_not_run_or_has_other_labels_is_refused():
    recipe, classifier, labels, rows = fitted("lda", {}, 2)
    with pytest.raises(BlinkpilotError, match="does not run"):
        make_bundle(recipe, Faulty(classifier, b"junk"), labels, rows)
    with pytest.raises(BlinkpilotError, match="4 probabilities for 2 labels"):
        make_bundle(recipe, Faulty(classifier, fitted("lda", {}, 4)[1].to_onnx()), labels, rows)


@pytest.mark.parametrize("count", [2, 4])
def test_exported_lda_is_scikit_learn_s(count):
    recipe, classifier, labels, rows = fitted("lda", {"scaling": "log"}, count)
    scaled, peer = classifier.scaler(rows), LinearDiscriminantAnalysis("lsqr", shrinkage="auto")
    got = make_bundle(recipe, classifier, labels, rows).model.probabilities(rows)
    assert got == pytest.approx(peer.fit(scaled, clusters(count)[1]).predict_proba(scaled), abs=1e-5)


def test_neighbours_are_scikit_learn_s():
    _, classifier, _, rows = fitted("knn", {}, 4)
    new, peer = clusters(4, seed=1)[0], KNeighborsClassifier().fit(classifier.scaler(rows), clusters(4)[1])
    assert classifier.probabilities(new) == pytest.approx(peer.predict_proba(classifier.scaler(new)))


@pytest.mark.parametrize("kind", ["lda", "logistic", "knn", "network"])
def test_fine_tuning_follows_a_shifted_signal(kind):
    recipe, classifier, labels, _ = fitted(kind, {}, 2)
    (rows, y), (later, truth) = (clusters(2, seed, shift=[4, 0, 0, 0, 0]) for seed in (1, 2))
    tuned = CLASSIFIERS[kind].adapt(rows, y, Task(recipe, labels, 0), classifier.to_onnx())
    models = (classifier, make_bundle(recipe, tuned, labels, rows).model)
    before, after = (np.mean(model.probabilities(later).argmax(axis=1) == truth) for model in models)
    assert after > before + 0.1
