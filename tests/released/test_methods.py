"""Bundles with the features `sleep-shape` and `waves`, fitted to simulated rhythms, each beside a recording."""

from pathlib import Path

import pytest

from blinkpilot import Prediction, replay

FOLDER = Path(__file__).with_name("methods-1")


@pytest.mark.parametrize(("name", "count", "total"), [("sleep", 19, 18.12), ("motor-cnn", 21, 18.65)])
def test_it_decides_as_it_did(name, count, total):
    events = replay(FOLDER / f"{name}.edf", model=FOLDER / f"{name}.bundle")
    confidences = [event.confidence for event in events if isinstance(event, Prediction)]
    assert (len(confidences), sum(confidences)) == (count, pytest.approx(total, rel=0.01))
