import numpy as np

from blinkpilot.cli import main
from blinkpilot.features.measures import PUBLISHED, measure
from blinkpilot_trainer.cost.contenders import vectorised_statistics


def test_the_peer_computes_the_same_statistics():
    rows = np.random.default_rng(0).normal(3, 20, (5, 1024))
    np.testing.assert_allclose(vectorised_statistics(rows), measure(rows, PUBLISHED, 0.5))


def test_bench_prints_a_row_for_each_contender(capsys):
    assert main(["bench", "--seconds", "3"]) == 0
    names = [line.split("|")[1].strip() for line in capsys.readouterr().out.splitlines() if line.endswith("× |")]
    assert names[:3] == ["Blinkpilot", "SciPy and scikit-learn script", "BrainFlow, NumPy and onnxruntime"]
    assert len(names) == 6
