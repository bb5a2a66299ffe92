"""What the model got wrong, drawn: many turn out to be wrong labels or bad contact."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from blinkpilot.models.recipe import BLINK_CHANNEL, Recipe
from blinkpilot.pipeline.frontend import blink_columns
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.commands import Mistake
from blinkpilot_trainer.scoring.study import Study

_DRAWN, _ACROSS, _CHANNELS = 12, 3, 4
_CONTEXT_S = 1.0  # on each side of the shaded stretch
_LONGEST_S = 40.0

T = TypeVar("T")


def build(study: Study) -> list[ReportSection]:
    return [*_live(study), *_windows(study)]


def _live(study: Study) -> list[ReportSection]:
    if not study.commands or not (study.commands.tally.hours or study.commands.tally.commands):
        return []
    false, missed = ([each for each in study.commands.mistakes if each.is_false == wanted] for wanted in (True, False))
    chosen = _spread(false, max(_DRAWN // 2, _DRAWN - len(missed)))
    chosen += _spread(missed, _DRAWN - len(chosen))
    text = f"{len(false)} false and {len(missed)} missed, of which {len(chosen)} are drawn. Each is shaded."
    return [_section("Live mistakes", text, chosen, study.recipe)]


def _windows(study: Study) -> list[ReportSection]:
    data, title = study.data, "Misjudged gestures" if study.recipe.trigger == "peaks" else "Misjudged windows"
    if not study.scores:
        return []
    wrong = np.flatnonzero(study.verdicts != data.label)
    if len(wrong) and not data.sources:
        return [ReportSection(title, "A table holds no signal to draw.")]
    chosen = [
        Mistake(data.sources[data.recording[at]], data.start_s[at], data.end_s[at], _called(study, at), False)
        for at in _spread(wrong.tolist(), _DRAWN)
    ]
    return [_section(title, f"{len(chosen)} of {len(wrong)}, spread over the recordings.", chosen, study.recipe)]


def _called(study: Study, example: int) -> str:
    return f"{study.data.label[example][:16]} called {study.verdicts[example][:16]}"


def _spread(items: Sequence[T], most: int) -> list[T]:
    return [items[round(at)] for at in np.linspace(0, len(items) - 1, min(len(items), most))]


def _section(title: str, text: str, mistakes: list[Mistake], recipe: Recipe) -> ReportSection:
    if not mistakes:
        return ReportSection(title, "There were none.")
    lines = -(-len(mistakes) // _ACROSS)
    figure = Figure((9, 1.9 * lines + 0.2), layout="constrained")
    for place, mistake in enumerate(mistakes, 1):
        _draw(figure.add_subplot(lines, _ACROSS, place), recipe, mistake)
    figure.supxlabel("Seconds from the start of the recording", fontsize=9)
    figure.supylabel("µV, unfiltered", fontsize=9)
    spoken = "; ".join(_caption(mistake).replace("\n", ", ") for mistake in mistakes)
    return ReportSection(title, text, figure=figure, figure_text=spoken)


def _caption(mistake: Mistake) -> str:
    return f"{mistake.source.recording.path.name[-32:].encode(errors='replace').decode()}\n{mistake.text[:40]}"


def _draw(axes: Axes, recipe: Recipe, mistake: Mistake) -> None:
    source, info = mistake.source, mistake.source.recording.info
    start_s = max(0.0, mistake.start_s)
    end_s = min(mistake.end_s, start_s + _LONGEST_S)
    first = max(0, round((start_s - _CONTEXT_S) * info.rate_hz))
    waves = source.samples[first : round((end_s + _CONTEXT_S) * info.rate_hz), source.columns]
    if recipe.channels == (BLINK_CHANNEL,):
        waves = waves.mean(axis=1, keepdims=True) * blink_columns(info, source.blink)[1]
    axes.axvspan(start_s, end_s, color="#fbe3d0" if mistake.is_false else "0.92")
    waves = (waves - waves.mean(axis=0))[:, :_CHANNELS]
    spacing = 0.8 * np.ptp(waves, axis=0).max()
    axes.plot(
        (first + np.arange(len(waves))) / info.rate_hz, waves - spacing * np.arange(waves.shape[1]), linewidth=0.7
    )
    if waves.shape[1] > 1:
        for row, name in enumerate(recipe.channels[:_CHANNELS]):
            axes.annotate(name, (1, -spacing * row), xycoords=("axes fraction", "data"), fontsize=7, va="center")
    axes.set_title(_caption(mistake), fontsize=9, loc="left")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=4)
