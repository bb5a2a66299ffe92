"""Which features matter, and how many are needed: figures 6 and 7 of Abenna et al., on held-out folds."""

import numpy as np
from matplotlib.figure import Figure

from blinkpilot.features import Features
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.scores import Scores
from blinkpilot_trainer.scoring.study import Study
from blinkpilot_trainer.steps.fitting import run_steps
from blinkpilot_trainer.steps.inner import SEARCHES, without_steps
from blinkpilot_trainer.steps.select import KEPT, counts_to_try, importances, right_by_count

_DRAWN, _TRIES = 33, 10


def build(study: Study) -> list[ReportSection]:
    if not (study.split and study.scores) or study.recipe.classifier.kind == "shallow":
        return []
    recipe, data, shares, right = without_steps(study.recipe, SEARCHES), study.data, [], []
    for train, test in study.split.folds:
        fitting = run_steps(recipe, data[train], study.seed)
        names = Features(fitting.recipe).names
        shares.append(importances(fitting))
        right.append(right_by_count(fitting, shares[-1], data[test], counts := counts_to_try(len(names), _TRIES)))
    return [_importances(names, np.array(shares)), _curve(study, study.scores, counts, np.sum(right, axis=0))]


def _importances(names: list[str], shares: Floats) -> ReportSection:
    """`shares` is (folds, features)."""
    top = np.argsort(-shares.mean(axis=0), kind="stable")[:_DRAWN]
    percent, places = 100 * shares[:, top], np.arange(len(top))
    axes = (figure := Figure((7, 0.9 + 0.18 * len(top)), layout="constrained")).subplots()
    axes.barh(places, percent.mean(axis=0), color="#9dc0e3")
    axes.plot(percent.T, places, ".", color="#1f3f63", markersize=4)
    axes.set_yticks(places, [names[column][:40] for column in top])
    axes.set(xlabel="Share of LightGBM's gain (%)", ylim=(len(top) - 0.4, -0.6))
    text = f"{len(top)} of the {len(names)} features, most important first. "
    text += "A dot is one fold's training part, and a bar is their mean."
    spoken = ", ".join(f"{names[column]} {share:.1f}%" for column, share in zip(top, percent.mean(axis=0), strict=True))
    return ReportSection("Feature importances", text, figure=figure, figure_text=spoken)


def _curve(study: Study, scores: Scores, counts: Indices, right: Indices) -> ReportSection:
    axes = (figure := Figure((7, 2.8), layout="constrained")).subplots()
    axes.plot(counts, 100 * right / scores.n, "o-", label="the most important features")
    axes.axhline(100 * scores.constant, color="0.5", linestyle="--", label=f"always {scores.constant_label[:20]}")
    if kept := study.findings.get(KEPT):
        axes.axvline(len(kept), color="C1", linestyle=":", label=f"the model keeps {len(kept)}")
    axes.set(xscale="log", xlabel="Number of features", ylabel="Accuracy (%)")
    axes.set_xticks(counts, map(str, counts))
    axes.minorticks_off()
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    rows = [(count, f"{hits} of {scores.n}", hits / scores.n) for count, hits in zip(counts, right, strict=True)]
    text = (
        f"Features are ranked in each training part, with no search, and scored on {study.tested_on}. "
        "The peak of this curve is partly luck, and nothing in the model was chosen from it."
    )
    title, header = "Accuracy against the number of features", ("Features", "Right", "Accuracy")
    return ReportSection(title, text, header, rows, figure, "The table below, as a curve.")
