"""A lesson's result, in sentences and as JSON."""

from statistics import median
from typing import Any

from blinkpilot.models.rest_test import rest_test_of
from blinkpilot_trainer.gestures.teaching import Lesson
from blinkpilot_trainer.gestures.testing import Score


def summary_of(lesson: Lesson) -> list[str]:
    lines = [f"Tested live, with no cue, on {lesson.tested_on}."]
    for name, score in lesson.scores.items():
        lines.append(f"{name}: {_hits(score)}; {_false(score)}.")
        if score.faulty:
            lines.append(f"  The signal failed during {score.faulty} of those found, and the chair would have locked.")
        if lesson.command == "train":
            lines.append(f"  {_permission(lesson, name)}")
    return lines


def fields_of(lesson: Lesson) -> dict[str, Any]:
    made, hits = (sum(getattr(score, key) for score in lesson.scores.values()) for key in ("made", "hits"))
    return {
        "recipe": lesson.bundle.recipe.name,
        "n": made,
        "accuracy": hits / made if made else None,
        "gestures": {name: _figures(lesson, name, score) for name, score in lesson.scores.items()},
        "channels": lesson.bundle.recipe.channels,
        "tested_on": lesson.tested_on,
        "unfit": lesson.bundle.manifest.unfit,
        "warnings": lesson.warnings,
        "summary": "\n".join(summary_of(lesson)),
    }


def _figures(lesson: Lesson, name: str, score: Score) -> dict[str, Any]:
    hours, test = score.other_s / 3600, rest_test_of(lesson.bundle, name)
    return {
        "made": score.made,
        "hits": score.hits,
        "median_delay_s": round(median(score.delays_s), 3) if score.delays_s else None,
        "false": score.false,
        "hours": round(hours, 4),
        "false_per_hour": round(score.false / hours, 1) if hours else None,
        "rest_s": test.rest_s,
        "false_at_rest": test.false,
        "may_drive": not test.shortfall(),
        "shortfall": test.shortfall(),
    }


def _hits(score: Score) -> str:
    if not score.made:
        return "it was not made in these recordings"
    delay = f", a median {median(score.delays_s):.2f} s after it ended" if score.delays_s else ""
    return f"found {score.hits} of {score.made} ({score.hits / score.made:.0%}){delay}"


def _false(score: Score) -> str:
    if score.other_s < 6:
        return "there was no other signal to count false activations in"
    rate = 3600 * score.false / score.other_s
    return f"{score.false} false in {score.other_s / 60:.1f} min of other signal, which is {rate:.1f} an hour"


def _permission(lesson: Lesson, name: str) -> str:
    test = rest_test_of(lesson.bundle, name)
    if shortfall := test.shortfall():
        return f"It may stop the chair or work an action. It may not arm or start a motor: {shortfall}."
    return f"It passed the rest test ({test.false} false in {test.rest_s / 60:.1f} min), so it may also arm and drive."
