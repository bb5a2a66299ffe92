"""Choosing among candidates without the test part, then testing the winner on it, once."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.needs import enough_to_learn
from blinkpilot_trainer.data.splits import Split, split_of
from blinkpilot_trainer.recipes.mixtures import MIXTURES, with_statistics
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.scoring.scores import accuracy_and_kappa, score
from blinkpilot_trainer.scoring.study import Entry, Study
from blinkpilot_trainer.search.attempt import Problem, ReadyFold, attempt
from blinkpilot_trainer.search.candidates import Candidate
from blinkpilot_trainer.search.journal import FORMAT, Journal, Line
from blinkpilot_trainer.search.workers import Call, Workers
from blinkpilot_trainer.steps import STEPS
from blinkpilot_trainer.steps.fitting import exported, fit, rule_labels, run_steps
from blinkpilot_trainer.training.familiar import unfamiliar
from blinkpilot_trainer.training.held_out import with_live
from blinkpilot_trainer.training.job import Job
from blinkpilot_trainer.training.verdict import sealed

_TEST_FOLDS = 5  # one is the test part
_CHOOSING_FOLDS = 3


def sweep(
    recipe: Recipe,
    data: Dataset,
    candidates: Sequence[Candidate],
    job: Job | None = None,
    workers: Workers | None = None,
    journal_path: Path | None = None,
) -> Study:
    """The bundle is the winner, fitted to everything; its scores are those on the test part."""
    job, training = job or Job(), training_of(recipe)
    data = _with_features(recipe, enough_to_learn(recipe, data), candidates)
    new = unfamiliar(recipe, data, None)
    outer = split_of(new, training.split, _TEST_FOLDS, job.seed, training.shuffle)
    number = max(range(len(outer.folds)), key=lambda n: len(outer.folds[n][0]) * len(new[outer.folds[n][1]].labels))
    known, tested = (new[part] for part in outer.folds[number])
    inner = _inner_split(recipe, known, outer, job.seed)
    ranked = rank(recipe, known, inner, candidates, job, workers or Workers(), Journal(journal_path))
    best = ranked[0][0].recipe_of(recipe)
    job.progress("fitting", 0, 2)
    judged = fit(best, known, job.seed)
    test = with_live(judged.verdicts(tested), new, outer, {number: judged}, job)
    job.progress("fitting", 1, 2)
    model, tested_on = fit(best, data, job.seed), f"{outer.subject}, kept out of the search"
    scores, entries = score(tested, test.verdicts), tuple(entry for _, entry in ranked)
    study = Study("sweep", best, exported(model, data), tested, test.verdicts, scores, None, tested_on, job.seed)
    study = replace(study, findings=model.findings, live=test.live, dwells=test.dwells)
    return sealed(replace(study, leaderboard=entries, chosen_on=inner.description), data)


def check_searchable(recipe: Recipe) -> None:
    if recipe.trigger != "windows" or rule_labels(recipe):
        raise BlinkpilotError(f"recipe '{recipe.name}' has nothing for a sweep to choose. Use `blinkpilot train`.")


def rank(
    recipe: Recipe,
    data: Dataset,
    split: Split,
    candidates: Sequence[Candidate],
    job: Job,
    workers: Workers,
    journal: Journal,
) -> list[tuple[Candidate, Entry]]:
    """Best first, by cross-validation. Of equals the earlier wins, which in a grid is the smaller model."""
    setting = _setting_hash(data, split, job.seed)
    keys = [
        hashlib.sha256(setting + msgspec.json.encode(each.recipe_of(recipe))).hexdigest()[:24] for each in candidates
    ]
    pending = [(key, each) for key, each in zip(keys, candidates, strict=True) if key not in journal.lines]
    done = len(keys) - len(pending)
    job.progress("searching", done, len(keys))
    truth = np.concatenate([data.label[test] for _, test in split.folds])
    for (key, candidate), verdicts in workers.run(attempt, _calls(recipe, data, split, pending, job.seed)):
        journal.add(Line(FORMAT, key, candidate.mixture, candidate.settings, *accuracy_and_kappa(truth, verdicts)))
        job.progress("searching", done := done + 1, len(keys))
    entries = [_entry(each, journal.lines[key]) for key, each in zip(keys, candidates, strict=True)]
    return sorted(zip(candidates, entries, strict=True), key=lambda pair: -pair[1].accuracy)


def _entry(candidate: Candidate, line: Line) -> Entry:
    features = "the recipe's features" if candidate.mixture is None else f"mixture {candidate.mixture}"
    return Entry(features, candidate.settings, line.accuracy, line.kappa)


def _inner_split(recipe: Recipe, known: Dataset, outer: Split, seed: int) -> Split:
    """With one person held out of two, the search can no longer split by person, and takes the strictest it can."""
    training = training_of(recipe)
    kind = outer.kind if outer.kind in ("time", "stratified") and training.split != "auto" else "auto"
    return split_of(known, kind, training.folds or _CHOOSING_FOLDS, seed, training.shuffle)


def _with_features(recipe: Recipe, data: Dataset, candidates: Sequence[Candidate]) -> Dataset:
    """Computes once every feature that some mixture uses. A step may change the features, so then folds do it."""
    mixtures = sorted({each.mixture for each in candidates if each.mixture is not None})
    steps = (STEPS[part.kind] for part in training_of(recipe).steps)
    if not mixtures or data.table or not all(getattr(step, "KEEPS_FEATURES", False) for step in steps):
        return data
    signals, statistics = (list(dict.fromkeys(name for n in mixtures for name in MIXTURES[n][at])) for at in range(2))
    return data.tabulated(with_statistics(recipe, signals, statistics))


def _setting_hash(data: Dataset, split: Split, seed: int) -> bytes:
    sources = [(source.fingerprint, source.recording.info, source.blink) for source in data.sources]
    folds = [[part.tolist() for part in fold] for fold in split.folds]
    setting = (sources, data.fingerprints, data.label.tolist(), data.end_s.tolist(), folds, seed)
    return hashlib.sha256(msgspec.json.encode(setting)).digest()


def _calls(
    recipe: Recipe, data: Dataset, split: Split, pending: list[tuple[str, Candidate]], seed: int
) -> Iterator[Call]:
    for _, group in groupby(pending, key=lambda pair: pair[1].mixture):
        own = list(group)
        featured = own[0][1].features_of(recipe)
        problem = Problem([_prepared(featured, data[train], data[test], seed) for train, test in split.folds])
        yield from ((problem, each) for each in own)


def _prepared(recipe: Recipe, train: Dataset, test: Dataset, seed: int) -> ReadyFold:
    fitting = run_steps(recipe, train, seed)
    recipe, labels = fitting.recipe, fitting.data.labels
    return ReadyFold(recipe, seed, labels, *fitting.examples(), test.rows(recipe))
