"""Scoring a finished bundle, through its ONNX model, as the daemon would run it."""

import dataclasses

import numpy as np
from msgspec.structs import replace

from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.needs import unused_labels
from blinkpilot_trainer.recipes import load_recipe, recipe_names
from blinkpilot_trainer.recipes.training import training_of, with_labels
from blinkpilot_trainer.scoring.dwell import Judge, every_window, run_dwells
from blinkpilot_trainer.scoring.live import recordings_of, run_live
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.scoring.study import Study
from blinkpilot_trainer.training.familiar import knows_someone, listed, unfamiliar
from blinkpilot_trainer.training.job import Job

_BATCH = 256


def scoring_recipe(bundle: Bundle) -> Recipe:
    """The bundle's recipe, for every label of its method: those that the model lacks count against it."""
    recipe = bundle.recipe
    method = load_recipe(recipe.name) if recipe.name in recipe_names() else recipe
    wanted = training_of(method).labels
    spellings = {label.casefold(): label for label in (*training_of(recipe).labels, *wanted, *bundle.labels)}
    if recipe.trigger == "peaks":
        return with_labels(recipe, wanted)
    if wanted:
        return with_labels(recipe, tuple(spellings.values()))
    aliases = {label: label for label in bundle.labels} | training_of(recipe).aliases  # in the model's letter case
    return replace(recipe, training=recipe.training | {"labels": [], "aliases": aliases})


def evaluate(bundle: Bundle, data: Dataset, job: Job | None = None) -> Study:
    """`data` is built with `scoring_recipe(bundle)`. What the model was trained on is scored only if that is all."""
    job, recipe, live, dwells = job or Job(), scoring_recipe(bundle), None, None
    job.progress("testing", 0, 1)
    data, tested_on, warnings = _testable(bundle, data)
    if data.sources and bundle.counts_blinks:
        live = run_live([(bundle, recordings_of(data))], job.blink, job.whole_curve)
    elif data.sources:
        judge = Judge(recipe, bundle.labels, bundle.model.probabilities, every_window(recipe, data))
        dwells = run_dwells(data, [judge])
    if live and recipe.trigger == "peaks":
        verdicts = np.array([trial.got for trial in live.score.trials], str)
    else:
        verdicts = _verdicts(bundle, data)
    warnings += [*data.notes, *unused_labels(recipe, data), *_lacking(bundle, data)]
    scores = score(data, verdicts) if len(data) else None
    study = Study("evaluate", recipe, bundle, data, verdicts, scores, None, tested_on)
    return dataclasses.replace(study, warnings=tuple(warnings), live=live, dwells=dwells)


def _testable(bundle: Bundle, data: Dataset) -> tuple[Dataset, str, list[str]]:
    new = unfamiliar(bundle.recipe, data, bundle)
    if not new.seen:
        return data, _whose(bundle, data), []
    warning = f"This model was trained on the data in {listed(new)}, so"
    if len(new.seen) == len(data.names):
        return data, "data that it was trained on", [f"{warning} these scores are too hopeful."]
    return new, _whose(bundle, new), [f"{warning} that was left out."]


def _lacking(bundle: Bundle, data: Dataset) -> list[str]:
    lacking = [] if bundle.recipe.trigger == "peaks" else sorted(set(data.labels) - set(bundle.labels))
    return [f"The model lacks {', '.join(lacking[:8])}, so every such example counts as an error."] if lacking else []


def _verdicts(bundle: Bundle, data: Dataset) -> Texts:
    rows = data.rows(bundle.recipe)
    batches = (bundle.model.probabilities(rows[at : at + _BATCH]) for at in range(0, len(rows), _BATCH))
    return np.array([bundle.labels[best] for batch in batches for best in batch.argmax(axis=1)], str)


def _whose(bundle: Bundle, data: Dataset) -> str:
    people, known = set(data.person.tolist()), set(bundle.manifest.people)
    if knows_someone(bundle, data):
        return "new recordings of people it knows"
    return "unseen people" if people and known and "" not in people else "new recordings"
