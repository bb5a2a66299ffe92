"""The sections on how often the model was right."""

import numpy as np
from matplotlib.figure import Figure

from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.scores import Interval, Scores, observations, wilson
from blinkpilot_trainer.scoring.study import Study

_LEADERS = 100


def build(study: Study) -> list[ReportSection]:
    if not (scores := study.scores):
        return []
    return [_overall(study, scores), _leaderboard(study, scores), _confusion(scores), *_people(study, scores)]


def _overall(study: Study, scores: Scores) -> ReportSection:
    commonest = scores.by_label[scores.constant_label].n
    rows: list[tuple[object, ...]] = [
        ("Accuracy", scores.accuracy, _shown(scores.accuracy_interval)),
        (f"Always answering {scores.constant_label}", f"{scores.constant:.3f} ({commonest} of {scores.n})", ""),
        ("Kappa", scores.kappa, _shown(scores.kappa_interval)),
        ("Right / wrong", f"{scores.right} / {scores.wrong}", ""),
    ]
    for name, averages in (("Precision", scores.precision), ("Recall", scores.recall), ("F1", scores.f1)):
        rows.append((f"{name}: {' / '.join(averages)}", " / ".join(f"{each:.3f}" for each in averages.values()), ""))
    text = f"On {study.tested_on}. The intervals rest on {scores.turns} turns (stretches of one label)."
    return ReportSection("Scores", text, ("Measure", "Value", "95% interval"), rows)


def _leaderboard(study: Study, scores: Scores) -> ReportSection:
    if entries := study.leaderboard[:_LEADERS]:
        text = (
            f"The best {len(entries)} of {len(study.leaderboard)}, on {study.chosen_on}, without the test part. "
            "The winner of a search is partly lucky, so quote the scores above and not these."
        )
        rows = [
            (at, e.features, *map(str, e.settings.values()), e.accuracy, e.kappa) for at, e in enumerate(entries, 1)
        ]
        header = ("Rank", "Features", *map(str.capitalize, entries[0].settings), "Accuracy", "Kappa")
        return ReportSection("Leaderboard", text, header, rows)
    rivals = [
        (f"This model ({study.recipe.classifier.kind})", scores.accuracy, scores.kappa),
        (f"Always answering {scores.constant_label}", scores.constant, 0.0),
        ("This model's answers, shuffled", scores.chance, 0.0),
    ]
    text = "Against answers that ignore the signal. A sweep ranks other features and settings."
    return ReportSection("Leaderboard", text, ("Model", "Accuracy", "Kappa"), sorted(rivals, key=lambda row: -row[1]))


def _confusion(scores: Scores) -> ReportSection:
    counts, labels = np.array(scores.confusion), scores.labels
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    side = min(2.2 + 0.4 * len(labels), 9)
    axes = (figure := Figure((side, side), layout="constrained")).subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        axes.text(column, row, count, ha="center", va="center", color="white" if shares[row, column] > 0.6 else "black")
    axes.set_xticks(range(len(labels)), [label[:20] for label in labels], rotation=30, ha="right")
    axes.set_yticks(range(len(labels)), [label[:20] for label in labels])
    axes.set(xlabel="The model said", ylabel="The label was")
    axes.spines[:].set_visible(False)
    rows = [
        (label, given, said, right, right / said if said else None, right / given, 2 * right / (given + said))
        for label, right, given, said in zip(
            labels, counts.diagonal(), counts.sum(axis=1), counts.sum(axis=0), strict=True
        )
        if given
    ]
    spoken = " ".join(
        f"{label} was called {_listed(labels, row)}." for label, row in zip(labels, counts, strict=True) if row.any()
    )
    return ReportSection(
        "Confusion matrix",
        "",
        ("Label", "Examples", "Said", "Right", "Precision", "Recall", "F1"),
        rows,
        figure,
        spoken,
    )


def _people(study: Study, scores: Scores) -> list[ReportSection]:
    if not scores.people:
        return [ReportSection("Results by person", "The files do not say who wore the headset.")]
    rows = [
        (
            name,
            f"{round(own.accuracy * own.n)} of {own.n}",
            own.accuracy,
            _shown(wilson(own.accuracy, observations(study.data.turn[study.data.person == name]))),
            own.kappa,
        )
        for name, own in sorted(scores.people.items(), key=lambda item: item[1].accuracy)
    ]
    header = ("Person", "Right", "Accuracy", "95% interval", "Kappa")
    return [ReportSection("Results by person", "The worst served come first.", header, rows)]


def _listed(labels: list[str], counts: np.ndarray) -> str:
    return ", ".join(f"{label} {count} times" for label, count in zip(labels, counts, strict=True) if count)


def _shown(interval: Interval) -> str:
    return f"{interval[0]:.3f} to {interval[1]:.3f}"
