"""For each recording: the size and the spectrum of each of the recipe's rhythms."""

import numpy as np
from matplotlib.figure import Figure

from blinkpilot.features.measures import spectrum
from blinkpilot.features.rhythms import MEASURES
from blinkpilot.features.rhythms import build as build_rhythms
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.data.source import Source
from blinkpilot_trainer.report.hypnogram import MAX_RECORDINGS
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.study import Study

_MAX_WINDOWS = 500
_HEADER = ("Band", "Mean amplitude (µV)", "SD (µV)", "Variance (µV²)", "Peak (Hz)")
_LINES = ("-", "--", "-.", ":")


def build(study: Study) -> list[ReportSection]:
    recipe, sources = study.bundle.recipe, study.data.sources[:MAX_RECORDINGS]
    return [_section(source, recipe) for source in sources if len(source.trace(recipe).ends)]


def _section(source: Source, recipe: Recipe) -> ReportSection:
    trace, rhythms = source.trace(recipe), build_rhythms({}, recipe)
    windows = [trace.window(index) for index in range(0, len(trace.ends), -(-len(trace.ends) // _MAX_WINDOWS))]
    measures = np.median([rhythms(window) for window in windows], axis=0).reshape(len(MEASURES), -1)
    rows = [(signal.name, *values) for signal, values in zip(recipe.signals, measures.T.tolist(), strict=True)]
    spectra = np.mean([spectrum(window).mean(axis=1) for window in windows], axis=0)
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    axes, hz = figure.subplots(), np.fft.rfftfreq(recipe.window, 1 / recipe.rate_hz)
    for index, signal in enumerate(recipe.signals):
        axes.plot(hz, spectra[index], _LINES[index % len(_LINES)], label=signal.name)
    axes.set(xlabel="Frequency (Hz)", ylabel="Amplitude (µV)", xlim=(0, min(hz[-1], 35)), ylim=0)
    axes.legend(frameon=False)
    title, text = f"Rhythms of {source.recording.path.name}", "The median of each measure over the recording's windows."
    return ReportSection(title, text, _HEADER, rows, figure, "The mean spectrum of each band.")
