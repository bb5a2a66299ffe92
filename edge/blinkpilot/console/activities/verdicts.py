"""What the trainer's results mean to a carer: a verdict and what to do next. The statistics go into `figures`."""

from collections import Counter
from typing import Any

from blinkpilot.console.activity import outcome

_AGAIN = "Check that the sensors touch clean skin, and calibrate again."
_MEASURES = {
    "blink_uv": ("Size of a blink", "{:.0f} µV"),
    "reaction_s": ("Time to react", "{:.2f} s"),
    "habit_per_min": ("Doubles and triples by habit", "{:.1f} a minute"),
}


def calibration_verdict(result: dict[str, Any]) -> dict[str, Any]:
    """`result` is the last line of `calibrate --json`. Only a calibration that was tested in full is good."""
    figures, count = _calibration_figures(result), result["n"]
    if not (result.get("tested", True) and count):
        message = "The recording held too few gestures, so nobody can say whether it works."
        return outcome("warn", "Nothing was tested.", message, next=_AGAIN, figures=figures, usable=False)
    message = f"{round(result['accuracy'] * count)} of {count} test gestures were understood."
    advice = [text for text, _ in Counter(miss["advice"] for miss in result.get("misses", ())).most_common(1)]
    if not result["good_enough"]:
        tone, title, steps = "warn", "Not good enough to rely on.", [*advice, _AGAIN]
        message = f"Nothing has changed, because {result['unfit'].rstrip('.')}."
    elif untested := result.get("untested"):
        tone, title, steps = "warn", "Only partly tested.", ["Calibrate with a new recording, or use it with care."]
        message = " ".join([message, *untested])
    else:
        tone, title, steps = "good", "Calibrated.", ["Tap “Use this calibration”, then practise.", *advice]
    return outcome(tone, title, message, next=" ".join(steps), figures=figures, usable=result["good_enough"])


def _calibration_figures(result: dict[str, Any]) -> list[Any]:
    wearer = result.get("wearer") or {}
    measured = [
        (name, form.format(wearer[key])) for key, (name, form) in _MEASURES.items() if wearer.get(key) is not None
    ]
    reasons = Counter(miss["reason"] for miss in result.get("misses", ()))
    return [*measured, *((f"Missed: {reason}", count) for reason, count in reasons.most_common()), result["summary"]]


def training_verdict(result: dict[str, Any]) -> dict[str, Any]:
    """`result` is the last line of `train --json`."""
    figures, more = [result["summary"], *result["warnings"]], "Record more, with good contact, and train again."
    if result["accuracy"] is None:
        message = "There was too little to keep any back for a test."
        return outcome("warn", "Trained, but not tested.", message, next=more, figures=figures)
    message = f"It was right {result['accuracy']:.0%} of the time, on parts that it had not learnt from."
    if result["unfit"]:
        message = f"{message} The trouble is that {result['unfit'].rstrip('.')}."
        return outcome("warn", "Trained, but not to be relied on.", message, next=more, figures=figures)
    return outcome("good", "Trained.", message, next="Try it out before you rely on it.", figures=figures)
