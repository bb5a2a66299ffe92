"""The sections that say what was tested, and on what."""

import numpy as np

from blinkpilot.models.recipe import Part
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.study import Study

_LISTED = 24


def build(study: Study) -> list[ReportSection]:
    return [_model(study), *_recordings(study)]


def _model(study: Study) -> ReportSection:
    recipe = study.bundle.recipe
    bands = (
        f"{each.name} {each.low_hz or 0:.3g}-{each.high_hz or recipe.rate_hz / 2:.3g} Hz" for each in recipe.signals
    )
    rows = [
        ("Channels", ", ".join(recipe.channels)),
        ("Window", f"{recipe.window_s:g} s at {recipe.rate_hz:g} Hz"),
        ("Signals", ", ".join(bands)),
        *(("Features", _described(part)) for part in recipe.features),
        ("Classifier", _described(recipe.classifier)),
        ("Labels", ", ".join(study.bundle.labels)),
        *((name.capitalize(), _plain(value)) for name, value in study.findings.items()),
    ]
    text = (
        ""
        if study.command == "evaluate"
        else f"After the test, it was fitted again to everything, with seed {study.seed}."
    )
    return ReportSection("The model", text, rows=rows)


def _recordings(study: Study) -> list[ReportSection]:
    data = study.data
    counts = np.bincount(data.recording, minlength=len(data.sources))
    rows = [
        (str(source.recording.path), source.recording.person, f"{source.recording.seconds / 60:.1f}", count)
        for source, count in zip(data.sources, counts, strict=False)
    ]
    return [ReportSection("Recordings", "", ("File", "Person", "Minutes", "Examples tested"), rows)] if rows else []


def _described(part: Part) -> str:
    """Options that a person could have typed; fitted matrices are left out."""
    options = {key: value for key, value in part.options.items() if not _is_fitted(value)}
    return f"{part.kind} ({_plain(options)})" if options else part.kind


def _is_fitted(value: object) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(item, list | tuple) for item in value)


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_plain(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value[:_LISTED])) + (
            f" and {len(value) - _LISTED} more" if value[_LISTED:] else ""
        )
    return f"{value:.4g}" if isinstance(value, float) else str(value)
