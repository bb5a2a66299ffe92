"""Testing a recipe on each fold of a split: example by example, and live on the stream."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from blinkpilot.errors import load_module
from blinkpilot.files.recording import Recording
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.splits import Split
from blinkpilot_trainer.scoring.commands import Commands
from blinkpilot_trainer.scoring.dwell import Judge, Setting, fold_windows, run_dwells
from blinkpilot_trainer.scoring.live import Live, fold_recordings, run_live
from blinkpilot_trainer.steps.fitting import Model, cross_validate, exported
from blinkpilot_trainer.training.job import Job


@dataclass(frozen=True)
class Outcome:
    verdicts: Texts
    live: Live | None = None
    dwells: dict[Setting, Commands] | None = None


def hold_out(recipe: Recipe, data: Dataset, split: Split, job: Job, start_from: Bundle | None) -> Outcome:
    if recipe.trigger == "peaks":
        return _of_peaks(recipe, data, split, job)
    verdicts, models = cross_validate(recipe, data, split, job.seed, start_from, job.progress)
    if (unlearnt := verdicts == "").any():
        verdicts = verdicts.astype(object)
        verdicts[unlearnt] = models[0].verdicts(data[unlearnt])
    return with_live(verdicts.astype(str), data, split, dict(enumerate(models)), job)


def with_live(verdicts: Texts, data: Dataset, split: Split, models: dict[int, Model], job: Job) -> Outcome:
    """Runs each model on the stream of its fold's test part.

    Stratified folds scatter trials too finely to leave stretches that a model could run on.
    """
    if not data.sources or split.kind == "stratified":
        return Outcome(verdicts)
    first = next(iter(models.values()))
    if all(label.startswith("blink") for label in first.labels):
        pieces = [tested for _, tested in fold_recordings(data, split)]
        tests = ((exported(model, data[split.folds[at][0]]), pieces[at]) for at, model in models.items())
        return Outcome(verdicts, live=run_live(tests, job.blink, job.whole_curve))
    windows = list(fold_windows(first.recipe, data, split.folds))
    judges = [
        Judge(each.recipe, each.labels, each.classifier.probabilities, windows[at]) for at, each in models.items()
    ]
    return Outcome(verdicts, dwells=run_dwells(data, judges))


def fit_peaks(recipe: Recipe, recordings: Sequence[Recording], job: Job) -> Bundle:
    return load_module("blinkpilot_trainer.blinks.fitting").fit_blinks(recipe, recordings, job.blink, job.seed)


def _of_peaks(recipe: Recipe, data: Dataset, split: Split, job: Job) -> Outcome:
    """Such a model has no windows to judge: its verdicts are what it reports live."""
    tests = []
    for number, (fitted, tested) in enumerate(fold_recordings(data, split)):
        job.progress("testing", number, len(split.folds))
        tests.append((fit_peaks(recipe, fitted, job), tested))
    live, verdicts = run_live(tests, job.blink, job.whole_curve), np.full(len(data), "", object)
    verdicts[np.concatenate([test for _, test in split.folds])] = [trial.got for trial in live.score.trials]
    return Outcome(verdicts.astype(str), live)
