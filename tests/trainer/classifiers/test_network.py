from itertools import product

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from blinkpilot_trainer.classifiers import fit_classifier, network
from blinkpilot_trainer.classifiers.network import GRID, Layers, Options, backpropagate
from tests.fakes.examples import loudness_recipe

SETTINGS = [
    {"activation": activation, "output": output, "cost": cost}
    for activation, output, cost in product(GRID["activation"], GRID["output"], GRID["cost"])
]
ROWS = np.random.default_rng(0).normal(size=(200, 2)).astype(np.float32)
XOR = (ROWS[:, 0] * ROWS[:, 1] > 0).astype(np.intp)


def fitted(seed=0, **options):
    return fit_classifier(loudness_recipe("network", options), ROWS, XOR, ("a", "b"), seed)


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_gradient_is_that_of_the_cost(settings):
    random, options = np.random.default_rng(0), Options(**settings)
    layers, gradient = Layers(3, 4, 3, np.float64), Layers(3, 4, 3, np.float64)
    rows, targets, start = random.normal(size=(6, 3)), np.eye(3)[[0, 1, 2] * 2], random.normal(size=layers.flat.shape)

    def cost(flat):
        layers.flat[:] = flat
        return backpropagate(layers, rows, targets, options, gradient)

    measured = approx_fprime(start, cost)
    cost(start)
    assert gradient.flat == pytest.approx(measured, abs=1e-5)


@pytest.mark.parametrize("settings", SETTINGS)
def test_every_published_setting_learns_what_no_line_can(settings):
    classifier = fitted(hidden=10, decay=0.0, iterations=400, learning_rate=0.05, **settings)
    assert np.mean(classifier.probabilities(ROWS).argmax(axis=1) == XOR) > 0.9


def test_the_seed_and_shuffling_decide_the_result():
    changes = ({}, {}, {"seed": 1}, {"shuffle": False})
    first, again, reseeded, unshuffled = (fitted(iterations=20, **change).to_onnx() for change in changes)
    assert first == again
    assert len({first, reseeded, unshuffled}) == 3


@pytest.mark.parametrize(("tolerance", "steps"), [(10.0, 200), (0.0, 250)])
def test_it_stops_at_the_tolerance_or_the_last_iteration(monkeypatch, tolerance, steps):
    calls = []
    monkeypatch.setattr(network, "backpropagate", lambda *given: calls.append(1) or backpropagate(*given))
    fitted(tolerance=tolerance, iterations=250)
    assert len(calls) == steps
