"""A study in a few sentences, and as one JSON object."""

from typing import Any

from blinkpilot_trainer.scoring.live import figures_of
from blinkpilot_trainer.scoring.study import NOTHING_HELD_OUT, Entry, Study


def summary_of(study: Study) -> list[str]:
    lines = []
    if study.leaderboard:
        best = study.leaderboard[0]
        lines.append(
            f"Best of {len(study.leaderboard)}: {name_of(best)}. It scored {best.accuracy:.1%} on {study.chosen_on}."
        )
    if scores := study.scores:
        low, high = scores.accuracy_interval
        lines.append(
            f"Tested on {study.tested_on}: {scores.right} of {scores.n} right, {scores.accuracy:.1%} "
            f"(95% interval {low:.0%} to {high:.0%}), kappa {scores.kappa:.2f}."
        )
    elif study.tested_on == NOTHING_HELD_OUT:
        lines.append("There are too few trials to hold any out, so there are no scores.")
    elif not study.live:
        lines.append("The files hold nothing labelled, so there are no scores.")
    lines += _live_lines(study)
    if unfit := study.bundle.manifest.unfit:
        fix = "Record more, with good contact, and train again." if scores else "Train it with more labelled trials."
        lines.append(f"This model is refused for driving: {unfit}. {fix}")
    elif scores and not scores.beats_chance:
        lines.append(f"These files do not show it to be better than chance, which is {scores.chance:.0%}.")
    return lines


def result_of(study: Study) -> dict[str, Any]:
    result: dict[str, Any] = study.scores.to_dict() if study.scores else {"accuracy": None, "kappa": None, "n": 0}
    result |= {"tested_on": study.tested_on, "unfit": study.bundle.manifest.unfit}
    if study.live:
        result["live"] = figures_of(study.live.score)
    if study.leaderboard:
        result |= {"candidates": len(study.leaderboard), "best": vars(study.leaderboard[0])}
    return result | {"summary": " ".join(summary_of(study)), "warnings": list(study.warnings)}


def name_of(entry: Entry) -> str:
    return ", ".join([entry.features, *(f"{key} {value}" for key, value in entry.settings.items())])


def _live_lines(study: Study) -> list[str]:
    if not study.live:
        return []
    figures, lines = figures_of(study.live.score), []
    if figures["median_delay_s"] is not None:
        lines.append(
            f"Live, with no cue: {figures['accuracy']:.1%} right, "
            f"a median {figures['median_delay_s']:.2f} s after the last blink."
        )
    if not (hours := figures["idle_hours"]):
        return [*lines, "False commands were not measured: add a recording of natural blinking, with no annotations."]
    return [
        *lines,
        f"In {hours * 60:.1f} min of natural blinking: {figures['false_doubles_per_hour']:.1f} false doubles "
        f"and {figures['false_triples_per_hour']:.1f} false triples an hour{'' if hours >= 1 else ', a rough figure'}.",
    ]
