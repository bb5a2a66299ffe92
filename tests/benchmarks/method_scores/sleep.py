"""Sleep stages of 30 s epochs that do not overlap, leaving one excerpt out."""

import numpy as np

from blinkpilot_trainer.classifiers import with_classifier
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.scoring.scores import accuracy_and_kappa
from blinkpilot_trainer.steps.fitting import cross_validate
from tests.benchmarks.method_scores.recordings import excerpts, prepared

_TASK = "Sleep: 30 s epochs, leaving one excerpt out"
_REFERENCE = "kappa 0.40; pretrained YASA 0.49"
_CANDIDATES = ("forest", "lda", "logistic")


def run(folder, tables):
    recordings, rows = excerpts(folder), {}
    for name, judge, method, claim, reference in (
        ("sleep-rule", _left_out, "`sleep-rule`", "none", ""),
        ("sleep", _left_out, "`sleep`", "", _REFERENCE),
        ("sleep", _nested, "`sleep`, classifier chosen inside each fold", "", _REFERENCE),
    ):
        recipe, data = prepared(name, recordings)
        is_epoch = np.round(data.end_s) % 30 == 0
        epochs, verdicts = data[is_epoch], judge(recipe, data)[is_epoch]
        tables.add_score(_TASK, method, epochs, verdicts, claim, reference)
        owns = [epochs.recording == number for number in range(len(recordings))]
        rows.setdefault(name, [accuracy_and_kappa(epochs.label[own], verdicts[own])[1] for own in owns])
    header = ("Recipe", *(f"Excerpt {number + 1}" for number in range(len(recordings))))
    tables.add_detail("Kappa of each excerpt:", header, [(f"`{name}`", *kappas) for name, kappas in rows.items()])


def _folds(data):
    return split_of(data, "recording", len(data.names))


def _left_out(recipe, data):
    return cross_validate(recipe, data, _folds(data))[0]


def _nested(recipe, data):
    """The recipe's forest was picked with all the excerpts in view. This repeats the pick without the tested one."""
    candidates = [with_classifier(recipe, kind) for kind in _CANDIDATES]
    outer, verdicts = [_left_out(candidate, data) for candidate in candidates], data.label.copy()
    for train, test in _folds(data).folds:
        kappas = [accuracy_and_kappa(data.label[train], _left_out(each, data[train]))[1] for each in candidates]
        verdicts[test] = outer[int(np.argmax(kappas))][test]
    return verdicts
