"""A study in a few sentences, and as one JSON object."""

from typing import Any

from scipy.special import gammaincinv

from blinkpilot.models import bar
from blinkpilot_trainer.scoring.dwell import DEFAULT
from blinkpilot_trainer.scoring.live import figures_of
from blinkpilot_trainer.scoring.scores import Scores
from blinkpilot_trainer.scoring.study import NOTHING_HELD_OUT, Entry, Study

_FIX = "To drive with it, record more, with good contact and the labels in turns, and train again."


def summary_of(study: Study) -> list[str]:
    lines = []
    if study.leaderboard:
        best = study.leaderboard[0]
        lines.append(
            f"Best of {len(study.leaderboard)}: {name_of(best)}. It scored {best.accuracy:.1%} on {study.chosen_on}."
        )
    if scores := study.scores:
        lines += _score_lines(scores, study.tested_on)
    elif study.tested_on == NOTHING_HELD_OUT:
        lines.append("Nothing could be held out, so there are no scores.")
    elif not (study.commands and study.commands.tally.hours):
        lines.append("The files hold nothing labelled, so there are no scores.")
    return [*lines, *_live_lines(study), *_command_lines(study), *_verdict_lines(study)]


def result_of(study: Study) -> dict[str, Any]:
    result: dict[str, Any] = study.scores.to_dict() if study.scores else {"accuracy": None, "kappa": None, "n": 0}
    result |= {"tested_on": study.tested_on, "unfit": study.bundle.manifest.unfit}
    if study.live:
        result["live"] = figures_of(study.live.score)
    if study.commands:
        result[bar.KEY] = study.commands.tally.to_dict() | {"shortfall": study.commands.tally.shortfall()}
    if study.leaderboard:
        result |= {"candidates": len(study.leaderboard), "best": vars(study.leaderboard[0])}
    return result | {"summary": " ".join(summary_of(study)), "warnings": list(study.warnings)}


def name_of(entry: Entry) -> str:
    return ", ".join([entry.features, *(f"{key} {value}" for key, value in entry.settings.items())])


def false_rate(count: int, hours: float) -> str:
    """With the most that it could be (95 %, Poisson), since none in a few minutes proves little."""
    return f"{count / hours:.1f} an hour (at most {gammaincinv(count + 1, 0.95) / hours:.0f})"


def _score_lines(scores: Scores, tested_on: str) -> list[str]:
    low, high = scores.accuracy_interval
    recalls = (f"{label} {own.right} of {own.n} ({own.recall:.0%})" for label, own in scores.by_label.items())
    return [
        f"Tested on {tested_on}: {scores.right} of {scores.n} right, {scores.accuracy:.1%} "
        f"(95% interval {low:.0%} to {high:.0%}), kappa {scores.kappa:.2f}. "
        f"Always answering {scores.constant_label} would get {scores.constant:.1%}.",
        f"Found of each label: {', '.join(recalls)}.",
    ]


def _live_lines(study: Study) -> list[str]:
    if not study.live:
        return []
    score, figures, lines = study.live.score, figures_of(study.live.score), []
    if score.trials:
        delay_s = figures["median_delay_s"]
        delay = "" if delay_s is None else f", a median {delay_s:.2f} s after the last blink"
        lines.append(f"Live, with no cue: {figures['right']} of {figures['n']} right, {score.accuracy:.1%}{delay}.")
    if not (hours := score.idle_hours):
        return [*lines, "Natural blinking was not tested: add a recording of it, with no annotations."]
    return [
        *lines,
        f"In {hours * 60:.1f} min of natural blinking: {score.false_doubles} false doubles, "
        f"{false_rate(score.false_doubles, hours)}, and {score.false_triples} false triples, "
        f"{false_rate(score.false_triples, hours)}.",
    ]


def _command_lines(study: Study) -> list[str]:
    if not (study.dwells and (tally := study.dwells[DEFAULT].tally).hours):
        return []
    total = tally.total
    return [
        f"Live, at confidence {DEFAULT[0]:g} held for {DEFAULT[1]:g} s: {total.hits} of {total.meant} commands caught, "
        f"and {total.false} false in {60 * tally.hours:.1f} min, which is {false_rate(total.false, tally.hours)}."
    ]


def _verdict_lines(study: Study) -> list[str]:
    scores, tally = study.scores, study.commands.tally if study.commands else None
    if unfit := study.bundle.manifest.unfit:
        useful = scores and scores.beats_chance and not study.bundle.counts_blinks
        uses = " It can still be a guard, or play the game." if useful else ""
        return [f"This model is refused for driving: {unfit}.{uses} {_FIX}"]
    if study.command != "evaluate":
        return ["This model meets the bar for driving."]
    lines = [f"Take care: {study.bundle.caution}."] if study.bundle.caution else []
    if scores and not scores.beats_chance:
        lines.append(f"These files do not show it to be better than chance, which is {scores.chance:.0%}.")
    elif scores and tally and (shortfall := tally.shortfall()):
        lines.append(f"These files do not show it to meet the bar for driving: {shortfall}.")
    return lines
