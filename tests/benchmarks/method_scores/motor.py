"""Imagined left and right, on the 12 channels of the motor strip."""

import numpy as np

from blinkpilot_trainer.classifiers import with_classifier
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.steps.fitting import cross_validate, fit
from tests.benchmarks.method_scores.recordings import opened, prepared

_PERSONAL = "Motor: personal, leaving one run out"
_POOLED = "Motor: fitted to 9 other people"
_ADAPTING_S = 30.0
_LAST_DESIGN_PERSON = "S006"  # motor-cnn was designed on the people up to this one


def run(folder, tables):
    recordings, people = opened(folder / "motor/imagined"), {}
    for name, classifier, claim, reference in (
        ("motor", "riemannian", "", "0.64"),
        ("motor-csp", "lda", "", "0.64"),
        ("motor-fft", "lda", "", ""),
        ("motor-fft", "knn", "over 0.95 shuffled, 0.40-0.45 live (4 labels)", ""),
        ("motor-cnn-published", "cnn", "played best", ""),
        ("motor-cnn", "shallow", "", ""),
    ):
        recipe, data = prepared(name, recordings)
        verdicts = _personal(with_classifier(recipe, classifier), data)
        method = f"`{name}`" + (f", {classifier.upper()}" if name == "motor-fft" else "")
        people[method] = tables.add_score(_PERSONAL, method, data, verdicts, claim, reference).people
    new = data.person > _LAST_DESIGN_PERSON
    tables.add_score(f"{_PERSONAL}, people 7-12, who chose nothing", method, data[new], verdicts[new])
    rows = [(person, *(scores[person].accuracy for scores in people.values())) for person in people["`motor`"]]
    rows.append(("Mean", *(float(np.mean([s.accuracy for s in scores.values()])) for scores in people.values())))
    tables.add_detail("Each person's accuracy, leaving one run out:", ("Person", *people), rows)
    for name in ("motor", "motor-cnn"):
        recipe, data = prepared(name, recordings)
        as_fitted, adapted = _pooled(recipe, data)
        tables.add_score(_POOLED, f"`{name}`", data, as_fitted)
        tables.add_score(_POOLED, f"`{name}`, fine-tuned on 30 s of another run", data, adapted)
    tables.add_score(_POOLED, "`motor-cnn`, on a tenth of their trials", data, _pooled(recipe, data, every=10)[0])


def _personal(recipe, data):
    verdicts = data.label.copy()
    for person in np.unique(data.person):
        own = data.person == person
        verdicts[own] = cross_validate(recipe, data[own], split_of(data[own], "recording"))[0]
    return verdicts


def _pooled(recipe, data, every=1):
    """Verdicts before and after fine-tuning on the start of the person's previous run (for the first, the last)."""
    as_fitted, adapted = data.label.copy(), data.label.copy()
    for train, test in split_of(data, "person", 4).folds:
        others = data[train][np.isin(data.trial[train], np.unique(data.trial[train])[::every])]
        model = fit(recipe, others)
        as_fitted[test] = model.verdicts(data[test])
        bundle = make_bundle(model.recipe, model.classifier, model.labels, others.rows(model.recipe))
        for person in np.unique(data.person[test]):
            runs = np.unique(data.recording[data.person == person])
            for tested, previous in zip(runs, np.roll(runs, 1), strict=True):
                start, own = data[(data.recording == previous) & (data.end_s <= _ADAPTING_S)], data.recording == tested
                adapted[own] = fit(bundle.recipe, start, start_from=bundle).verdicts(data[own])
    return as_fitted, adapted
