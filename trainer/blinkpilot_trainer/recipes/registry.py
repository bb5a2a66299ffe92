"""Every kind of classifier, fitting step and report section. Each is one module, imported when a recipe names it."""

from types import ModuleType

from blinkpilot.errors import BlinkpilotError, load_module

# fit(rows, y, task) -> Classifier; see classifiers/__init__.py
CLASSIFIERS = {
    "network": "classifiers.network",
    "svm": "classifiers.svm",
    "logistic": "classifiers.logistic",
    "lda": "classifiers.lda",
    "knn": "classifiers.knn",
    "forest": "classifiers.forest",
    "lightgbm": "classifiers.lightgbm",
    "riemannian": "classifiers.riemannian",
    "cnn": "classifiers.cnn",
    "dominant-band": "classifiers.dominant_band",
    "monotone": "blinks.monotone",
}

# apply(fitting, options) -> Fitting; see fitting.py
STEPS = {
    "balance": "steps.balance",
    "simulate": "steps.simulate",
    "csp": "steps.csp",
    "tangent": "steps.tangent",
    "select": "steps.select",
    "sine-cosine": "steps.sine_cosine",
}

# build(study) -> list[ReportSection]; see report/section.py
SECTIONS = {
    "steps": "report.step_gains",
    "classifiers": "report.rivals",
    "hypnogram": "report.hypnogram",
    "rhythms": "report.rhythms",
}


def classifier(kind: str) -> ModuleType:
    return _find(CLASSIFIERS, kind, "classifier")


def step(kind: str) -> ModuleType:
    return _find(STEPS, kind, "training step")


def section(kind: str) -> ModuleType:
    return _find(SECTIONS, kind, "report section")


def _find(kinds: dict[str, str], kind: str, what: str) -> ModuleType:
    if kind not in kinds:
        raise BlinkpilotError(f"there is no {what} '{kind}'. Choose from {', '.join(kinds)}.")
    return load_module(f"blinkpilot_trainer.{kinds[kind]}")
