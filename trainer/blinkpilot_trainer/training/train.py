"""From examples to a bundle: test on held-out parts, then fit on everything and keep the held-out scores."""

from dataclasses import replace

import numpy as np

from blinkpilot.features import Features
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.needs import enough_to_learn
from blinkpilot_trainer.data.splits import Split, SplitError, split_of
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.scoring.dwell import Judge, every_window, run_dwells
from blinkpilot_trainer.scoring.live import recordings_of
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.scoring.study import NOTHING_HELD_OUT, Study
from blinkpilot_trainer.steps.fitting import exported, fit, rule_labels
from blinkpilot_trainer.training.familiar import knows_someone, listed, unfamiliar
from blinkpilot_trainer.training.held_out import Outcome, fit_peaks, hold_out
from blinkpilot_trainer.training.job import Job
from blinkpilot_trainer.training.verdict import sealed

_NONE: Texts = np.array([], str)


def train(recipe: Recipe, data: Dataset, job: Job | None = None, start_from: Bundle | None = None) -> Study:
    job = job or Job()
    if rule_labels(recipe):
        return _rule(recipe, data, job)
    taught = enough_to_learn(recipe, data, start_from.labels if start_from else ())
    tested = unfamiliar(recipe, taught if recipe.trigger == "peaks" else data, start_from)
    split, warnings = _split(recipe, tested, taught.labels, job.seed)
    test = hold_out(recipe, tested, split, job, start_from) if split else Outcome(_NONE)
    job.progress("fitting", 0, 1)
    model = None if recipe.trigger == "peaks" else fit(recipe, taught, job.seed, start_from)
    bundle = exported(model, taught) if model else fit_peaks(recipe, recordings_of(taught), job)
    study = Study("train", recipe, bundle, data[:0], test.verdicts, None, split, NOTHING_HELD_OUT, job.seed)
    if split:
        tested_on = _description(split, tested, start_from)
        study = replace(study, data=tested, scores=score(tested, test.verdicts), tested_on=tested_on)
    findings = model.findings if model else {}
    study = replace(study, findings=findings, warnings=warnings, live=test.live, dwells=test.dwells)
    return sealed(study, taught, start_from)


def _split(recipe: Recipe, tested: Dataset, labels: tuple[str, ...], seed: int) -> tuple[Split | None, tuple[str, ...]]:
    """Of the examples whose label is learnt; the others are in no fold, and count as errors. None if there is none."""
    training, learnt = training_of(recipe), np.flatnonzero(np.isin(tested.label, labels))
    warnings = [f"Left out of the test, since the model that it builds on was trained on it: {listed(tested)}."] * bool(
        tested.seen
    )
    if not len(learnt):
        return None, (*warnings, "To have it tested, add new recordings.")
    try:
        split_of(tested[learnt])
    except SplitError as error:
        return None, (*warnings, f"It was not tested: {error}")
    split = split_of(tested[learnt], training.split, training.folds, seed, training.shuffle)
    return Split(split.kind, [(learnt[train], learnt[test]) for train, test in split.folds]), tuple(warnings)


def _description(split: Split, tested: Dataset, start_from: Bundle | None) -> str:
    familiar = split.kind == "person" and start_from and knows_someone(start_from, tested)
    return (
        split.description.replace("unseen people", "new recordings of people it knows")
        if familiar
        else split.description
    )


def _rule(recipe: Recipe, data: Dataset, job: Job) -> Study:
    """A rule learns nothing, so every example is held out."""
    model = fit(recipe, data, job.seed)
    random = np.random.default_rng(job.seed)
    rows = data.rows(recipe) if len(data) else random.uniform(0, 50, (100, len(Features(recipe).names)))
    bundle = make_bundle(recipe, model.classifier, model.labels, rows.astype(np.float32))
    study = Study("train", recipe, bundle, data, _NONE, None, None, "the files given (a rule fits nothing)")
    if len(data):
        verdicts = model.verdicts(data)
        judge = Judge(recipe, model.labels, model.classifier.probabilities, every_window(recipe, data))
        dwells = run_dwells(data, [judge]) if data.sources else None
        study = replace(study, verdicts=verdicts, scores=score(data, verdicts), dwells=dwells)
    return sealed(study, replace(data[:0], sources=(), fingerprints=()))
