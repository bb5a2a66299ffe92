"""The examples that the model got wrong, drawn: many turn out to be wrong labels or bad contact."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from blinkpilot.models.recipe import BLINK_CHANNEL
from blinkpilot.pipeline.frontend import Frontend, blink_columns
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.study import Study

_DRAWN, _ACROSS, _CHANNELS = 12, 3, 4
_CONTEXT_S = 1.0  # around a gesture that has no window


def misjudged(study: Study) -> list[ReportSection]:
    wrong = np.flatnonzero(study.verdicts != study.data.label)
    if not len(wrong) or not study.data.sources:
        text = "A table holds no signal to draw." if len(wrong) else "There were none."
        return [ReportSection("Misjudged windows", text)] if study.scores else []
    chosen = wrong[np.linspace(0, len(wrong) - 1, min(len(wrong), _DRAWN)).round().astype(int)]
    lines = -(-len(chosen) // _ACROSS)
    figure = Figure((9, 1.9 * lines + 0.2), layout="constrained")
    for place, example in enumerate(chosen, 1):
        _draw(figure.add_subplot(lines, _ACROSS, place), study, example)
    figure.supxlabel("Seconds from the start of the recording", fontsize=9)
    figure.supylabel("µV, unfiltered", fontsize=9)
    text = f"{len(chosen)} of {len(wrong)}, spread over the recordings."
    spoken = "; ".join(_caption(study, example).replace("\n", ", ") for example in chosen)
    return [ReportSection("Misjudged windows", text, figure=figure, figure_text=spoken)]


def _caption(study: Study, example: int) -> str:
    data = study.data
    name = Path(data.names[data.recording[example]]).name[-32:].encode(errors="replace").decode()
    return f"{name}\n{data.label[example][:16]}, called {study.verdicts[example][:16]}"


def _draw(axes: Axes, study: Study, example: int) -> None:
    data, recipe = study.data, study.recipe
    source = data.sources[data.recording[example]]
    info, context_s = source.recording.info, _CONTEXT_S * (recipe.trigger == "peaks")
    first = max(0, round((data.start_s[example] - context_s) * info.rate_hz))
    samples = source.samples[first : round((data.end_s[example] + context_s) * info.rate_hz)]
    waves = samples[:, Frontend(recipe, info, source.blink).columns]
    if recipe.channels == (BLINK_CHANNEL,):
        waves = waves.mean(axis=1, keepdims=True) * blink_columns(info, source.blink)[1]
    waves = (waves - waves.mean(axis=0))[:, :_CHANNELS]
    spacing = 0.8 * np.ptp(waves, axis=0).max()
    axes.plot(
        (first + np.arange(len(waves))) / info.rate_hz, waves - spacing * np.arange(waves.shape[1]), linewidth=0.7
    )
    if waves.shape[1] > 1:
        for row, name in enumerate(recipe.channels[:_CHANNELS]):
            axes.annotate(name, (1, -spacing * row), xycoords=("axes fraction", "data"), fontsize=7, va="center")
    axes.set_title(_caption(study, example), fontsize=9, loc="left")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=4)
