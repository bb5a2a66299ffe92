import numpy as np
import pytest
from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import covariances
from blinkpilot.models.recipe import Part
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.steps import sine_cosine
from blinkpilot_trainer.steps.csp import spatial_filters
from blinkpilot_trainer.steps.fitting import Fitting, run_steps
from blinkpilot_trainer.steps.inner import with_learnt
from tests.fakes.rhythms import EYES, rhythmic


def sources_mixed(labels):
    """Covariances of 4 channels, in which label n has a stronger source n; and the matrix that mixed the sources."""
    random = np.random.default_rng(0)
    y, mixing = np.arange(120) % labels, random.normal(size=(4, 4))
    sources = random.normal(size=(120, 4, 200)) * (1 + 2 * np.eye(4)[y])[..., None]
    return covariances(mixing @ sources, 1e-6), y, mixing


def test_two_label_csp_is_pyriemanns():
    from pyriemann.spatialfilters import CSP  # it loads PyTorch, which every worker of a test run would wait for

    matrices, y, _ = sources_mixed(2)
    theirs = CSP(nfilter=2).fit(matrices / np.trace(matrices, axis1=1, axis2=2)[:, None, None], y).filters_
    ours = spatial_filters(matrices, y, 2)
    cosines = np.abs(ours @ theirs.T) / np.outer(np.linalg.norm(ours, axis=1), np.linalg.norm(theirs, axis=1))
    assert cosines.max(axis=0) == pytest.approx(1)


def test_each_label_gets_the_filter_that_finds_its_source():
    matrices, y, mixing = sources_mixed(3)
    gains = np.abs(spatial_filters(matrices, y, 3) @ mixing)
    assert (np.diag(gains) > 0.9 * np.linalg.norm(gains, axis=1)).all()


def test_tangent_features_are_pyriemanns(study_of):
    from pyriemann.tangentspace import TangentSpace

    study = study_of("motor")
    recipe = replace(study.recipe, signals=study.recipe.signals[:1], features=(Part("tangent", {"shrinkage": 0.01}),))
    matrices = np.array([covariances(window[0], 0.01) for window in study.data.windows(recipe)])
    fitted = run_steps(recipe, study.data, seed=0).recipe
    assert study.data.rows(fitted) == pytest.approx(TangentSpace().fit_transform(matrices), abs=1e-3)


def test_the_sine_cosine_algorithm_beats_as_many_random_tries():
    def worth(place):
        return -np.linalg.norm(place - [0.2, 0.7, 0.4], axis=-1)

    randoms = [np.random.default_rng(seed) for seed in range(10)]
    found = np.median([sine_cosine.maximise(worth, 3, 10, 29, random)[1] for random in randoms])
    assert found > np.median([worth(random.random((300, 3))).max() for random in randoms])


def test_the_search_moves_the_band_to_the_rhythm_and_the_bundle_carries_it(study_of):
    study = study_of("eye-state-published")
    (signal,) = study.bundle.recipe.signals
    assert study.findings["band (Hz)"] == [signal.low_hz, signal.high_hz] != [1, 40]
    assert signal.sections != study.recipe.signals[0].sections
    assert study.bundle.recipe.classifier.options["learning_rate"] == study.findings["learning rate"]

    faint = [rhythmic((EYES[0], {"a": (35, (0, 0, 0)), "b": (35, (0, 3, 0))}), seed, rounds=5) for seed in (1, 2)]
    fitting = Fitting(study.recipe, build_dataset(study.recipe, faint), seed=0)
    assert sine_cosine.apply(fitting, {"agents": 6, "rounds": 2}).recipe.signals[0].high_hz > 25


def test_selection_cuts_to_what_is_needed(study_of):
    study = study_of("eye-state-published")
    kept = study.findings["features kept, most important first"]
    assert study.data.rows(study.bundle.recipe).shape[1] == len(kept) < 11


def test_a_step_without_its_feature_is_named(study_of):
    study = study_of("motor")
    with pytest.raises(BlinkpilotError, match="feature 'csp'"):
        with_learnt(Fitting(study.recipe, study.data, 0), "csp", dict)
