"""A calibration's result, in words for the wearer and as fields for a program."""

from collections import Counter

from blinkpilot_trainer.blinks.calibration import Calibration

_MEASURES = {
    "sign": "blinks go {}",
    "blink_uv": "a deliberate blink is {:.0f} µV",
    "reaction_s": "a cue is answered in {:.2f} s",
    "habit_per_min": "natural blinking holds {:.1f} doubles and triples a minute",
}


def fields_of(result: Calibration) -> dict[str, object]:
    return {
        "summary": summary_of(result),
        "good_enough": result.good_enough,
        "unfit": result.bundle.manifest.unfit,
        "adapted": result.adapted,
        "accuracy": result.personal.score.accuracy,
        "current_accuracy": result.current.score.accuracy,
        "n": len(result.personal.score.trials),
        "tested": bool(result.personal.commands),
        "untested": _untested(result),
        "misses": [miss._asdict() for miss in result.personal.misses],
        "wearer": result.wearer,
    }


def summary_of(result: Calibration) -> str:
    if not result.personal.commands:
        return "Nothing was tested, so this model is NOT good enough to drive with. Record again, to the last cue."
    return " ".join([_verdict(result), _comparison(result), *_untested(result)])


def details_of(result: Calibration) -> list[str]:
    """A line for the measurements, and one for each reason that gestures were missed for."""
    measures = [form.format(value) for name, form in _MEASURES.items() if (value := result.wearer[name]) is not None]
    lines = [f"Measured: {'; '.join(measures)}."] if measures else []
    misses = result.personal.misses
    for (reason, advice), _ in Counter((miss.reason, miss.advice) for miss in misses).most_common():
        which = [f"{miss.asked} at {miss.t:.0f} s" for miss in misses if (miss.reason, miss.advice) == (reason, advice)]
        lines.append(f"Missed, {reason}: {', '.join(which)}. {advice}")
    return lines


def _verdict(result: Calibration) -> str:
    if not result.good_enough:
        return (
            f"This model is NOT good enough to drive with: {result.bundle.manifest.unfit}. Check that the "
            "electrode touches clean skin, blink firmly with a pause before each gesture, and calibrate again."
        )
    if _untested(result):
        return "This model passed what could be tested."
    return "This model is good enough to drive with; practise with it first."


def _comparison(result: Calibration) -> str:
    right, count = result.personal.right, len(result.personal.score.trials)
    if not result.adapted:
        return f"No adjustment did better than the current model, so it is kept: {right} of {count} gestures right."
    return (
        f"On {count} gestures that it was not fitted to, it got {right} right, and the current model "
        f"{result.current.right}. It may accept a wider range of blinks, so expect more false commands."
    )


def _untested(result: Calibration) -> list[str]:
    untested = []
    if all(trial.annotation.text != "blink3" for trial in result.personal.commands):
        untested.append("There were no triples to test, and a triple is what starts the chair.")
    if not result.personal.score.idle_hours:
        untested.append("The recording has no natural blinking, so false commands and habit were not tested.")
    return untested
