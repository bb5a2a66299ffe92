"""From examples to a bundle: test on held-out parts, then fit on everything and keep the held-out scores."""

from dataclasses import dataclass, field, replace
from typing import Any

import msgspec
import numpy as np

from blinkpilot.errors import load_module
from blinkpilot.features import Features
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.labelling import Progress, silent
from blinkpilot_trainer.data.needs import enough_to_learn, unused_labels
from blinkpilot_trainer.data.splits import Split, SplitError, split_of
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.scoring.live import Live, figures_of, fold_recordings, recordings_of, run_live
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.scoring.study import NOTHING_HELD_OUT, Study
from blinkpilot_trainer.steps.fitting import Model, cross_validate, fit, rule_labels

_NONE: Texts = np.array([], str)


@dataclass(frozen=True)
class Job:
    """What a run needs besides its recipe and its examples."""

    blink: BlinkSettings = field(default_factory=BlinkSettings)
    seed: int = 0
    whole_curve: bool = False  # score a blink model at every sensitivity, as the report needs
    progress: Progress = silent


def train(recipe: Recipe, data: Dataset, job: Job | None = None, start_from: Bundle | None = None) -> Study:
    job = job or Job()
    if rule_labels(recipe):
        return _rule(recipe, data, job)
    data = enough_to_learn(recipe, data)
    try:
        split = recipe_split(recipe, data, job.seed)
    except SplitError:
        if start_from and training_of(recipe).split == "auto":
            return _untested(recipe, data, job, start_from)
        raise
    findings: dict[str, Any] = {}
    if recipe.trigger == "peaks":
        verdicts, live, bundle = _train_on_peaks(recipe, data, split, job)
    else:
        verdicts, models = cross_validate(recipe, data, split, job.seed, start_from, job.progress)
        live = _folds_live(models, data, split, job)
        job.progress("fitting", 0, 1)
        model = fit(recipe, data, job.seed, start_from)
        bundle, findings = exported(model, data), model.findings
    study = Study("train", recipe, bundle, data, verdicts, score(data, verdicts), split, split.description, job.seed)
    return sealed(replace(study, findings=findings, live=live), data, start_from)


def recipe_split(recipe: Recipe, data: Dataset, seed: int) -> Split:
    training = training_of(recipe)
    return split_of(data, training.split, training.folds, seed, training.shuffle)


def exported(model: Model, data: Dataset) -> Bundle:
    return make_bundle(model.recipe, model.classifier, model.labels, data.rows(model.recipe))


def can_run_live(labels: tuple[str, ...], data: Dataset, split: Split) -> bool:
    """Stratified folds scatter trials too finely to leave stretches that a recogniser could run on."""
    return bool(data.sources) and split.kind != "stratified" and all(label.startswith("blink") for label in labels)


def sealed(study: Study, fitted_to: Dataset, start_from: Bundle | None = None) -> Study:
    """With the held-out scores, the verdict on them and the recordings' fingerprints in the bundle's manifest."""
    manifests = [bundle.manifest for bundle in (study.bundle, start_from) if bundle]
    scores = study.scores.to_dict() | {"tested_on": study.tested_on} if study.scores else {}
    if study.live:
        scores["live"] = figures_of(study.live.score)
    sources = [source for source in fitted_to.sources if source.trials or study.recipe.trigger == "peaks"]
    prints = [*(each for manifest in manifests for each in manifest.trained_on), *fitted_to.fingerprints]
    people = {person for manifest in manifests for person in manifest.people} | set(fitted_to.person.tolist())
    manifest = msgspec.structs.replace(
        study.bundle.manifest,
        scores=scores,
        unfit=_unfit(study),
        trained_on=tuple(dict.fromkeys([*prints, *(source.fingerprint for source in sources)])),
        people=tuple(sorted(people.union(source.recording.person or "" for source in sources) - {""})),
    )
    warnings = (*fitted_to.notes, *unused_labels(study.recipe, fitted_to), *_missing_gestures(study.bundle))
    return replace(study, bundle=Bundle(manifest, study.bundle.onnx), warnings=(*study.warnings, *warnings))


def _unfit(study: Study) -> str | None:
    if not (scores := study.scores):
        return "it has not been tested on held-out recordings"
    if scores.beats_chance:
        return None
    low, high = scores.accuracy_interval
    verdict = "it is no better than chance on held-out data"
    if scores.too_few_to_tell:
        verdict = "there are too few held-out examples to tell it from chance"
    return (
        f"{verdict}: {scores.accuracy:.0%} right "
        f"(95% interval {low:.0%} to {high:.0%}), where guessing gets {scores.chance:.0%}"
    )


def _missing_gestures(bundle: Bundle) -> list[str]:
    names_gestures = bundle.counts_blinks and bundle.recipe.trigger == "windows"
    missing = [name for name in ("blink2", "blink3") if names_gestures and name not in bundle.labels]
    return [f"It will never report {' or '.join(missing)}. Record some, if it is to drive."] if missing else []


def _folds_live(models: list[Model], data: Dataset, split: Split, job: Job) -> Live | None:
    if not can_run_live(data.labels, data, split):
        return None
    folds = zip(models, split.folds, fold_recordings(data, split), strict=True)
    tests = ((exported(model, data[train]), tested) for model, (train, _), (_, tested) in folds)
    return run_live(tests, job.blink, job.whole_curve)


def _train_on_peaks(recipe: Recipe, data: Dataset, split: Split, job: Job) -> tuple[Texts, Live | None, Bundle]:
    """Such a model has no windows to judge: its verdicts are what it reports live."""
    fit_blinks = load_module("blinkpilot_trainer.blinks.fitting").fit_blinks
    tests = []
    for number, (fitted, tested) in enumerate(fold_recordings(data, split)):
        job.progress("testing", number, len(split.folds))
        tests.append((fit_blinks(recipe, fitted, job.blink, job.seed), tested))
    live, verdicts = run_live(tests, job.blink, job.whole_curve), np.full(len(data), "", object)
    verdicts[np.concatenate([test for _, test in split.folds])] = [trial.got for trial in live.score.trials]
    job.progress("fitting", 0, 1)
    return verdicts.astype(str), live, fit_blinks(recipe, recordings_of(data), job.blink, job.seed)


def _untested(recipe: Recipe, data: Dataset, job: Job, start_from: Bundle) -> Study:
    """Fine-tuning can use one trial of a label, though that leaves none to test on."""
    job.progress("fitting", 0, 1)
    bundle = exported(fit(recipe, data, job.seed, start_from), data)
    study = Study("train", recipe, bundle, data[:0], _NONE, None, None, NOTHING_HELD_OUT, job.seed)
    return sealed(study, data, start_from)


def _rule(recipe: Recipe, data: Dataset, job: Job) -> Study:
    """A rule learns nothing, so every example is held out."""
    model = fit(recipe, data, job.seed)
    random = np.random.default_rng(job.seed)
    rows = data.rows(recipe) if len(data) else random.uniform(0, 50, (100, len(Features(recipe).names)))
    bundle = make_bundle(recipe, model.classifier, model.labels, rows.astype(np.float32))
    verdicts = model.verdicts(data) if len(data) else _NONE
    scores = score(data, verdicts) if len(data) else None
    study = Study("train", recipe, bundle, data, verdicts, scores, None, "the files given (a rule fits nothing)")
    return sealed(study, replace(data[:0], sources=(), fingerprints=()))
