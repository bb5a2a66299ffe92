"""The report on taught gestures."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from blinkpilot.gestures.taught import shapes_of
from blinkpilot.gestures.taught_shapes import Shape
from blinkpilot.gestures.taught_traces import FRAME, is_muscle
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.gestures.teaching import Lesson
from blinkpilot_trainer.gestures.verdict import fields_of, summary_of
from blinkpilot_trainer.report.page import write_page
from blinkpilot_trainer.report.section import ReportSection

_COLUMNS = {
    "made": "Made",
    "hits": "Found",
    "median_delay_s": "Median delay (s)",
    "false": "False",
    "hours": "In hours",
    "false_per_hour": "False an hour",
}


def write_report(lesson: Lesson, path: Path) -> None:
    write_page(path, lesson, summary_of(lesson), _sections(lesson))


def _sections(lesson: Lesson) -> Iterator[ReportSection]:
    rows = [[name, *map(each.get, _COLUMNS)] for name, each in fields_of(lesson)["gestures"].items()]
    text = "A gesture is found when it is reported exactly once, by its own name. The delay is from its end."
    yield ReportSection("Live, with no cue", text, ["Gesture", *_COLUMNS.values()], rows)
    for name, shape in zip(lesson.bundle.taught, shapes_of(lesson.bundle), strict=True):
        text = "The examples that it is compared with. They should look alike; if not, record it again."
        yield ReportSection(f"The shape of {name}", text, figure=_figure(lesson.recipe, shape))


def _figure(recipe: Recipe, shape: Shape) -> Figure:
    figure = Figure(figsize=(7, 2.6))
    axes, muscle = figure.subplots(), is_muscle(recipe, shape.signal)
    for number, example in enumerate(shape.examples):
        for row, (channel, trace) in enumerate(zip(shape.channels, example, strict=True)):
            times_s = np.arange(1 - len(trace), 1) * FRAME / recipe.rate_hz
            label = None if number else recipe.channels[channel]
            axes.plot(times_s, np.exp(trace) if muscle else trace, f"C{row}", alpha=0.6, linewidth=1, label=label)
    axes.set(xlabel="Seconds until it ends", ylabel="Muscle activity (µV rms)" if muscle else "µV")
    axes.legend(frameon=False)
    return figure
