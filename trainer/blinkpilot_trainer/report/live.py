"""The section on how a model does on the stream, with no cue."""

from matplotlib.figure import Figure

from blinkpilot.models import bar
from blinkpilot.models.bar import Tally
from blinkpilot_trainer.report.section import ReportSection
from blinkpilot_trainer.report.summary import false_rate
from blinkpilot_trainer.scoring.commands import Commands
from blinkpilot_trainer.scoring.dwell import DEFAULT, Setting
from blinkpilot_trainer.scoring.live import Live, figures_of
from blinkpilot_trainer.scoring.study import Study

_HEADER = ("Sensitivity", "Gestures right", "Median delay (s)", "False doubles", "False triples")
_BAR = (
    f"To drive, a model must catch {bar.LEAST_HIT_SHARE:.0%} of {bar.FEWEST_COMMANDS} commands or more, "
    f"and give at most {bar.MOST_FALSE_PER_HOUR:g} false ones an hour"
)


def build(study: Study) -> list[ReportSection]:
    if study.live:
        return [_blinks(study.live), _bar(study.live.commands.tally)]
    return [_dwells(study.dwells)] if study.dwells and study.dwells[DEFAULT].tally.hours else []


def _blinks(live: Live) -> ReportSection:
    rows = [
        (
            f"{level:g}{' (in use)' * (level == live.sensitivity)}",
            _share(sum(trial.right for trial in score.trials), len(score.trials)),
            figures_of(score)["median_delay_s"],
            *(_false(count, score.idle_hours) for count in (score.false_doubles, score.false_triples)),
        )
        for level, score in live.curve.items()
    ]
    text = (
        "The daemon's own code on the whole stream, with no cue. Delay runs from a gesture's last peak to its report. "
    )
    if hours := live.score.idle_hours:
        text += f"False commands were counted in {hours * 60:.1f} min of natural blinking."
    else:
        text += "To count false commands, add a recording of natural blinking with no annotations."
    return ReportSection("Live", text, _HEADER, rows, _curves(live), "The table below, drawn against sensitivity.")


def _bar(tally: Tally) -> ReportSection:
    text = (
        f"{_BAR} ({bar.MOST_FALSE_DOUBLES_PER_HOUR:g} for doubles). They were counted in {60 * tally.hours:.1f} min "
        "of natural blinking and of cues for one blink or none."
    )
    return ReportSection("The bar for driving", text, ("Command", "Caught", "False"), _commands(tally))


def _dwells(dwells: dict[Setting, Commands]) -> ReportSection:
    rows = [
        (f"{setting[0]:g} for {setting[1]:g} s{' (the bar)' * (setting == DEFAULT)}", *row)
        for setting, commands in dwells.items()
        for row in _commands(commands.tally)
    ]
    minutes = 60 * dwells[DEFAULT].tally.hours
    text = f"Every window of {minutes:.1f} min of signal, pauses included, through the daemon's dwell. {_BAR}."
    return ReportSection("Live", text, ("Confidence", "Command", "Caught", "False"), rows)


def _commands(tally: Tally) -> list[tuple[str, str | None, str | None]]:
    counts = sorted(tally.commands.items())
    return [(name, _share(each.hits, each.meant), _false(each.false, tally.hours)) for name, each in counts]


def _share(right: int, count: int) -> str | None:
    return f"{right} of {count} ({right / count:.0%})" if count else None


def _false(count: int, hours: float) -> str | None:
    return f"{count}, or {false_rate(count, hours)}" if hours else None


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
