"""The section on how a blink model does with no cue."""

from matplotlib.figure import Figure

from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.scoring.live import Live, figures_of
from blinkpilot_trainer.scoring.study import Study

_HEADER = ("Sensitivity", "Gestures right", "Median delay (s)", "False doubles an hour", "False triples an hour")


def build(study: Study) -> list[ReportSection]:
    if not (live := study.live):
        return []
    rows = []
    for level, score in live.curve.items():
        figures = figures_of(score)
        rates = (figures[f"false_{kind}_per_hour"] for kind in ("doubles", "triples"))
        name = f"{level:g}{' (in use)' * (level == live.sensitivity)}"
        rows.append(
            (name, figures["accuracy"], figures["median_delay_s"], *(r if r is None else f"{r:.1f}" for r in rates))
        )
    text = (
        "The daemon's own code on the whole stream, with no cue. Delay runs from a gesture's last peak to its report. "
    )
    if hours := live.score.idle_hours:
        text += f"False commands were counted in {hours * 60:.1f} min of natural blinking."
    else:
        text += "To count false commands, add a recording of natural blinking with no annotations."
    return [ReportSection("Live", text, _HEADER, rows, _curves(live), "The table below, drawn against sensitivity.")]


def _curves(live: Live) -> Figure | None:
    if not (plots := bool(live.score.trials) + bool(live.score.idle_hours)):
        return None
    figure = Figure((4.3 * plots, 2.6), layout="constrained")
    panels = figure.subplots(1, plots, squeeze=False)[0]
    right, false = panels[0], panels[-1]
    levels, figures = list(live.curve), [figures_of(score) for score in live.curve.values()]
    if live.score.trials:
        right.plot(levels, [100 * (each["accuracy"] or 0) for each in figures], "o-", clip_on=False)
        right.set(ylabel="Gestures right (%)", ylim=(0, 100))
    if live.score.idle_hours:
        for kind, style in (("doubles", "o-"), ("triples", "s--")):
            false.plot(levels, [each[f"false_{kind}_per_hour"] for each in figures], style, label=kind, clip_on=False)
        false.set(ylabel="False commands an hour", ylim=(0, max(1, false.get_ylim()[1])))
        false.legend(frameon=False)
    for axes in panels:
        axes.axvline(live.sensitivity, color="0.6", linestyle=":")
        axes.set(xlabel="Sensitivity", xticks=levels)
    return figure
