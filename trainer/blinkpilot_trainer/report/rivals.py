"""Other classifiers, on the recipe's features and on the same folds."""

from importlib.util import find_spec

import numpy as np
from msgspec.structs import replace

from blinkpilot.errors import load_module
from blinkpilot.models.recipe import Part
from blinkpilot_trainer.classifiers import Indices, Rows, fit_classifier
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.scoring.study import Study
from blinkpilot_trainer.steps.fitting import Fitting, run_steps
from blinkpilot_trainer.steps.inner import SEARCHES, without_steps

# Small enough that the report takes minutes. XGBoost is here for comparison only, and cannot be exported.
_RIVALS = (
    Part("lightgbm"),
    Part("forest", {"trees": 50, "leaf": 5}),
    Part("xgboost", {"n_estimators": 100, "learning_rate": 0.1, "max_bin": 64}),
    Part("cnn", {"batches": 200}),
    Part("lda"),
    Part("knn", {"neighbours": 15}),
)
_OPTIONAL = {"xgboost": "xgboost", "cnn": "torch"}  # kind: the package that it needs


def build(study: Study) -> list[ReportSection]:
    if not study.split:
        return []
    data, recipe = study.data, without_steps(study.recipe, SEARCHES)
    missing = {kind: package for kind, package in _OPTIONAL.items() if not find_spec(package)}
    rivals = {part.kind: part for part in (*_RIVALS, recipe.classifier) if part.kind not in missing}
    verdicts = {kind: study.verdicts.astype(object) for kind in rivals}
    for train, test in study.split.folds:
        fitting = run_steps(recipe, data[train], study.seed)
        tested = data[test].rows(fitting.recipe)
        for kind, part in rivals.items():
            verdicts[kind][test] = np.array(fitting.data.labels)[_choices(part, fitting, tested)]
    scores = {kind: score(data, said.astype(str)) for kind, said in verdicts.items()}
    rows = [
        (kind, each.accuracy, each.f1["macro"], each.kappa, each.wrong)
        for kind, each in sorted(scores.items(), key=lambda item: -item[1].accuracy)
    ]
    text = f"Each has the recipe's features, with no search or selection, and is scored on {study.tested_on}."
    text += "".join(f" Install {package} to add {kind}." for kind, package in missing.items())
    return [ReportSection("Classifiers compared", text, ("Classifier", "Accuracy", "F1", "Kappa", "Errors"), rows)]


def _choices(part: Part, fitting: Fitting, tested: Rows) -> Indices:
    data = fitting.data
    rows, y = data.rows(fitting.recipe), data.y(data.labels)
    if part.kind == "xgboost":
        model = load_module("xgboost").XGBClassifier(**part.options, n_jobs=1, random_state=fitting.seed)
        return model.fit(rows, y).predict(tested)
    classifier = fit_classifier(replace(fitting.recipe, classifier=part), rows, y, data.labels, fitting.seed)
    return classifier.probabilities(tested).argmax(axis=1)
