"""For each recording: the stage of every epoch, drawn under its spectrogram, and the time spent in each stage."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import welch

from blinkpilot.features.covariance import POWER_FLOOR_UV2
from blinkpilot_trainer.data.dataset import Texts
from blinkpilot_trainer.data.source import Source
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.study import Study

_DEPTH = ("wake", "rem", "n1", "n2", "n3")  # from the top of a hypnogram down
_MEANING = {"wake": "awake", "rem": "dreaming", "n1": "drowsy", "n2": "light sleep", "n3": "deep sleep"}
MAX_RECORDINGS = 24
_PIECE_S, _TOP_HZ = 4, 30.0  # of the spectrogram


@dataclass(frozen=True)
class Epochs:
    """Windows that follow one another without overlap. "" is no stage."""

    length_s: float
    model: Texts
    annotated: Texts


def epochs_of(study: Study, recording: int) -> Epochs:
    """After training, the stages are the held-out verdicts wherever there is one: the bundle has seen these."""
    recipe, source = study.bundle.recipe, study.data.sources[recording]
    times_s, own = source.trace(recipe).times_s, study.data.recording == recording
    annotated, model = np.full((2, len(times_s)), "", object)
    places = times_s.searchsorted(study.data.end_s[own])
    annotated[places], model[places] = study.data.label[own], study.verdicts[own]
    step_s = recipe.hops_per_step * recipe.hop / recipe.rate_hz
    stride = max(1, round(recipe.window_s / step_s))
    windows = np.arange(0, len(times_s), stride)
    if len(unjudged := windows[model[windows] == ""]):
        probabilities = study.bundle.model.probabilities(source.rows_at(recipe, unjudged))
        model[unjudged] = np.array(study.bundle.labels)[probabilities.argmax(axis=1)]
    return Epochs(stride * step_s, model[windows].astype(str), annotated[windows].astype(str))


def build(study: Study) -> list[ReportSection]:
    sources = study.data.sources
    sections = [_section(study, at, source) for at, source in enumerate(sources[:MAX_RECORDINGS])]
    if len(sources) > MAX_RECORDINGS:
        text = f"Only the first {MAX_RECORDINGS} recordings are drawn. Evaluate the others separately."
        sections.append(ReportSection("More hypnograms", text))
    return sections


def _section(study: Study, recording: int, source: Source) -> ReportSection:
    epochs, title = epochs_of(study, recording), f"Hypnogram of {source.recording.path.name}"
    if not len(epochs.model):
        return ReportSection(title, f"It is shorter than one epoch of {epochs.length_s:g} s.")
    stages = [*_DEPTH, *sorted({*epochs.model.tolist(), *epochs.annotated.tolist()} - {*_DEPTH, ""})]
    columns = 6 if any(epochs.annotated) else 5
    header = ("Stage", "Epochs", "Minutes", "Share", "First at (min)", "Annotated minutes")[:columns]
    rows = [_row(epochs, stage)[:columns] for stage in stages]
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    _draw_spectrogram(above, source, epochs)
    _draw_stages(below, epochs, stages)
    text = f"{len(epochs.model)} epochs of {epochs.length_s:g} s, each judged from the signal up to its own end."
    return ReportSection(title, text, header, rows, figure, "The spectrogram, and under it the stage of each epoch.")


def _row(epochs: Epochs, stage: str) -> tuple[object, ...]:
    minutes, found = epochs.length_s / 60, np.flatnonzero(epochs.model == stage)
    return (
        f"{stage} ({_MEANING[stage]})" if stage in _MEANING else stage,
        len(found),
        f"{len(found) * minutes:.1f}",
        f"{100 * len(found) / len(epochs.model):.0f} %",
        f"{found[0] * minutes:.1f}" if len(found) else "",
        f"{np.count_nonzero(epochs.annotated == stage) * minutes:.1f}",
    )


def _draw_spectrogram(axes: Axes, source: Source, epochs: Epochs) -> None:
    info, count = source.recording.info, len(epochs.model)
    signal = source.samples[:, source.columns[0]]
    size = int(epochs.length_s * info.rate_hz)
    starts = (np.arange(count) * epochs.length_s * info.rate_hz).astype(int).clip(max=max(0, len(signal) - size))
    piece = min(size, round(_PIECE_S * info.rate_hz))
    spectra = [welch(signal[start : start + size], info.rate_hz, nperseg=piece) for start in starts]
    hz = spectra[0][0]
    decibels = 10 * np.log10(np.array([power[hz <= _TOP_HZ] for _, power in spectra]).T + POWER_FLOOR_UV2)
    low, high = np.percentile(decibels, [2, 99])
    extent = (0, count * epochs.length_s / 60, 0, hz[hz <= _TOP_HZ][-1])
    image = axes.imshow(decibels, origin="lower", aspect="auto", extent=extent, vmin=low, vmax=high)
    axes.figure.colorbar(image, ax=axes, label="dB re 1 µV²/Hz", pad=0.01)
    axes.set_ylabel("Frequency (Hz)")


def _draw_stages(axes: Axes, epochs: Epochs, stages: list[str]) -> None:
    edges_min = np.arange(len(epochs.model) + 1) * epochs.length_s / 60
    for name, said, colour, width in (("annotated", epochs.annotated, "0.75", 5), ("model", epochs.model, "C0", 1.5)):
        if any(said):
            depths = [stages.index(stage) if stage else np.nan for stage in said]
            axes.stairs(depths, edges_min, baseline=None, label=name, color=colour, linewidth=width)
    axes.set_yticks(range(len(stages)), stages, parse_math=False)
    axes.set(xlabel="Minutes", ylim=(len(stages) - 0.5, -0.5))
    axes.figure.legend(loc="outside lower right", ncols=2, frameon=False)
