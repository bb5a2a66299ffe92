"""Scoring a finished bundle, through its ONNX model, as the daemon would run it."""

import numpy as np

from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.dataset import Dataset, Texts
from blinkpilot_trainer.data.fingerprint import was_seen
from blinkpilot_trainer.data.needs import unused_labels
from blinkpilot_trainer.recipes.training import with_labels
from blinkpilot_trainer.scoring.live import recordings_of, run_live
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.scoring.study import Study
from blinkpilot_trainer.steps.fitting import rule_labels
from blinkpilot_trainer.training.train import Job

_BATCH = 256


def scoring_recipe(bundle: Bundle) -> Recipe:
    """The bundle's recipe, passing over labels that it was never taught.

    A gesture that a blink model lacks, or a stage that a rule lacks, still counts against it.
    """
    recipe = bundle.recipe
    if bundle.counts_blinks or rule_labels(recipe):
        return recipe
    return with_labels(recipe, bundle.labels)


def evaluate(bundle: Bundle, data: Dataset, job: Job | None = None) -> Study:
    """`data` is built with `scoring_recipe(bundle)`."""
    job, recipe, live = job or Job(), scoring_recipe(bundle), None
    job.progress("testing", 0, 1)
    if bundle.counts_blinks and data.sources:
        live = run_live([(bundle, recordings_of(data))], job.blink, job.whole_curve)
    if live and recipe.trigger == "peaks":
        verdicts = np.array([trial.got for trial in live.score.trials], str)
    else:
        verdicts = _verdicts(bundle, data)
    seen = _seen(bundle, data)
    warnings = [*data.notes, *unused_labels(recipe, data)]
    if seen:
        listed = ", ".join(seen[:5]) + (f" and {len(seen) - 5} more" if seen[5:] else "")
        warnings.append(f"This model was trained on the data in {listed}, so these scores are too hopeful.")
    scores = score(data, verdicts) if len(data) else None
    tested_on = "data that it was trained on" if seen else _whose(bundle, data)
    return Study(
        "evaluate", recipe, bundle, data, verdicts, scores, None, tested_on, warnings=tuple(warnings), live=live
    )


def _verdicts(bundle: Bundle, data: Dataset) -> Texts:
    rows = data.rows(bundle.recipe)
    batches = (bundle.model.probabilities(rows[at : at + _BATCH]) for at in range(0, len(rows), _BATCH))
    return np.array([bundle.labels[best] for batch in batches for best in batch.argmax(axis=1)], str)


def _seen(bundle: Bundle, data: Dataset) -> list[str]:
    known = bundle.manifest.trained_on
    if set(data.fingerprints) & set(known):
        return ["the table"]
    return [str(source.recording.path) for source in data.sources if known and was_seen(source.piece(), known)]


def _whose(bundle: Bundle, data: Dataset) -> str:
    people, known = set(data.person.tolist()), set(bundle.manifest.people)
    if people & known:
        return "new recordings of people it knows"
    return "unseen people" if people and known and "" not in people else "new recordings"
