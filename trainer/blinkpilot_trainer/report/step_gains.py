"""What each stage of a recipe adds: it is rebuilt from the raw signal, and scored on the same folds each time."""

from collections.abc import Iterator

from msgspec.structs import replace

from blinkpilot.features.csp import ELEVEN
from blinkpilot.models.recipe import Part, Recipe, Signal
from blinkpilot_trainer.classifiers import with_classifier
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.scores import accuracy_and_kappa
from blinkpilot_trainer.scoring.study import Study
from blinkpilot_trainer.steps.fitting import cross_validate
from blinkpilot_trainer.steps.inner import SEARCHES, without_steps

_NAMES = {
    "csp": "common spatial patterns",
    "tangent": "tangent space",
    "select": "feature selection",
    "sine-cosine": "sine cosine search",
}


def stages(recipe: Recipe) -> Iterator[tuple[str, Recipe]]:
    """Each has all that the one before it has, and the last is `recipe`."""
    kinds = tuple(step.kind for step in training_of(recipe).steps)
    plain = replace(without_steps(recipe, kinds), features=(Part("statistics", {"statistics": list(ELEVEN)}),))
    if recipe.classifier.kind == "riemannian":
        plain = with_classifier(plain, "logistic")  # the same model, with the scaling that statistics need
    raw = (Signal("raw", sections=()),)
    yield "11 statistics of the raw signal", replace(plain, signals=raw, baseline_s=0.0)
    if recipe.baseline_s:
        yield "+ running mean removed", replace(plain, signals=raw)
    yield "+ band-pass filters", plain
    searches = tuple(kind for kind in SEARCHES if kind in kinds)
    features = dict.fromkeys(_NAMES.get(part.kind, part.kind) for part in recipe.features)
    yield f"+ {', '.join(features)}", without_steps(recipe, searches)
    for added, kind in enumerate(searches, 1):
        yield f"+ {_NAMES[kind]}", without_steps(recipe, searches[added:])


def build(study: Study) -> list[ReportSection]:
    if not study.split or not study.data.sources:
        return []
    *earlier, (last, _) = stages(study.recipe)
    verdicts = {name: cross_validate(recipe, study.data, study.split, study.seed)[0] for name, recipe in earlier}
    rows: list[list[object]] = []
    before = None
    for name, said in (verdicts | {last: study.verdicts}).items():
        accuracy, kappa = accuracy_and_kappa(study.data.label, said)
        right = f"{round(accuracy * len(said))} of {len(said)}"
        rows.append([name, right, accuracy, "" if before is None else f"{accuracy - before:+.3f}", kappa])
        before = accuracy
    text = f"Each row adds one stage to the row above. All are scored on {study.tested_on}."
    return [ReportSection("What each step adds", text, ("Stage", "Right", "Accuracy", "Change", "Kappa"), rows)]
