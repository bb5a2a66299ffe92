"""The published search for one mixture, on simulated windows: python -m tests.benchmarks.grid [--windows N]

The peer is scikit-learn's MLPClassifier on the same features. It lacks the sigmoid output and the quadratic cost,
and its whole grid would take too long, so both are timed on a few settings that they share.
"""

import argparse
import os
import time
import warnings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot_trainer.classifiers import fit_classifier
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.data.trials import LABELS
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.search.candidates import Candidate, candidates_of
from blinkpilot_trainer.search.journal import Journal
from blinkpilot_trainer.search.sweep import rank
from blinkpilot_trainer.search.workers import Workers
from blinkpilot_trainer.training.job import Job

PEER_SIZES = (20, 200, 1000)


def clocks():
    times = os.times()
    return np.array([time.perf_counter(), times.user + times.system + times.children_user + times.children_system])


def sessions(windows):
    """One simulated wearer, 40 cues a session."""
    random = np.random.default_rng(0)
    for seed in range(-(-windows // 40)):
        yield simulated_recording(random.permutation(LABELS * 10).tolist(), seed=seed, every_s=3.0)


def against_peer(recipe, data, split):
    """(CPU seconds, mean accuracy) of ours and of the peer, on one fold."""
    train, test = (data[part] for part in split.folds[0])
    rows, y, tested, truth = train.rows(recipe), train.y(LABELS), test.rows(recipe), test.y(LABELS)

    def ours(hidden):
        settings = Candidate(None, {"hidden": hidden, "activation": "tanh", "output": "softmax"})
        return fit_classifier(settings.recipe_of(recipe), rows, y, LABELS, 0).probabilities(tested).argmax(axis=1)

    def peer(hidden):
        network = MLPClassifier((hidden,), activation="tanh", tol=1e-4, max_iter=1000, random_state=0)
        return make_pipeline(StandardScaler(), network).fit(rows, y).predict(tested)

    for judge in (ours, peer):
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            accuracy = np.mean([judge(hidden) == truth for hidden in PEER_SIZES])
        yield time.process_time() - began, accuracy


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--windows", type=int, default=4000)
    parser.add_argument("--random", type=int, help="try only this many of the settings")
    args = parser.parse_args()
    recipe, recordings = load_recipe("blink-stats-published"), list(sessions(args.windows))
    candidates, began = candidates_of(recipe, sample=args.random), clocks()
    data = build_dataset(recipe, recordings).tabulated(recipe)
    split, featured = split_of(data, "stratified"), clocks()
    ranked = rank(recipe, data, split, candidates, Job(), Workers(jobs=2), Journal(None))
    done = clocks()
    print("| Part | Wall (s) | CPU (s) |\n|---|---|---|")
    for name, spent in (
        (f"Features of {len(data):,} simulated windows", featured - began),
        (f"{len(candidates)} settings, {len(split.folds)} folds each, two workers", done - featured),
        ("In all", done - began),
    ):
        print(f"| {name} | {spent[0]:.0f} | {spent[1]:.0f} |")
    accuracies = [entry.accuracy for _, entry in ranked]
    print(f"\nAccuracy: best {accuracies[0]:.3f}, median {np.median(accuracies):.3f}, worst {accuracies[-1]:.3f}.")
    (ours_s, ours), (peer_s, peer) = against_peer(recipe, data, split)
    print(
        f"With {', '.join(map(str, PEER_SIZES))} hidden units, "
        f"MLPClassifier takes {peer_s / ours_s:.1f} times the CPU, and scores {peer:.3f} against {ours:.3f}."
    )


if __name__ == "__main__":
    main()
