"""Turning a fitted classifier into a bundle, once its export is proved to compute the same."""

from typing import Any

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle, Check, Manifest
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Classifier, Rows

TOLERANCE = 1e-3
# A rare row sits on a tree's threshold or between two neighbours, and rounding decides its side.
_STRAY_SHARE, _STRAY_TOLERANCE = 0.005, 0.05
_PROBES, _BATCH, _CHECKS = 1000, 128, 4


def make_bundle(recipe: Recipe, classifier: Classifier, labels: tuple[str, ...], rows: Rows, **manifest: Any) -> Bundle:
    """`recipe` is as fitted, with its filters designed. `rows` are real inputs to compare the two models on.

    Further keywords (scores, unfit, trained_on, people) go into the manifest.
    """
    onnx, probes = classifier.to_onnx(), _probes(rows)
    expected = classifier.probabilities(probes)
    got = _run(onnx, probes, recipe)
    if not got.shape == expected.shape == (len(probes), len(labels)):
        raise _refusal(recipe, f"gives {got.shape[-1]} probabilities for {len(labels)} labels")
    errors = np.abs(got - expected).max(axis=1)
    if not errors.max() <= _STRAY_TOLERANCE or (errors > TOLERANCE).sum() > _STRAY_SHARE * len(probes):
        raise _refusal(recipe, f"gives probabilities up to {errors.max():.3f} away from the trained model's")
    agreed = np.flatnonzero(errors <= max(np.median(errors), TOLERANCE / 100))
    # The least certain rows are the first to show a fault; saturated ones would hide it.
    chosen = agreed[expected[agreed].max(axis=1).argsort(kind="stable")][:: max(1, len(agreed) // (4 * _CHECKS))]
    checks = [Check(probes[row].tolist(), expected[row].tolist()) for row in chosen[:_CHECKS]]
    return Bundle(Manifest(recipe=recipe, labels=labels, checks=checks, **manifest), onnx)


def _probes(rows: Rows) -> Rows:
    """Real rows, and blends of two: on its own training rows a model is too certain to show a fault."""
    random = np.random.default_rng(0)
    first, second = rows[random.integers(len(rows), size=(2, _PROBES))]
    blends = first + random.uniform(0.1, 0.9, (_PROBES, 1)) * (second - first)
    return np.concatenate((rows[random.permutation(len(rows))[:_PROBES]], blends), dtype=np.float32)


def _run(onnx: bytes, probes: Rows, recipe: Recipe) -> Floats:
    try:
        model = OnnxModel(onnx)
        batches = [model.probabilities(probes[at : at + _BATCH]) for at in range(0, len(probes), _BATCH)]
        return np.concatenate(batches, dtype=np.float64)
    except Exception as error:  # onnxruntime's have no common base
        raise _refusal(recipe, f"does not run ({error})") from None


def _refusal(recipe: Recipe, fault: str) -> BlinkpilotError:
    return BlinkpilotError(
        f"the ONNX export of the '{recipe.classifier.kind}' classifier {fault}, so no bundle was written. "
        "Choose another classifier, or reinstall the 'train' extra."
    )
