"""A personal blink model: adapt to two thirds of the trials, and compare with the current model on the rest."""

from collections import Counter
from dataclasses import dataclass, replace

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import SecondBlink
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.adaptation import adapted_options
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.blinks.scoring import LiveScore, live_events
from blinkpilot_trainer.data.fingerprint import fingerprint
from blinkpilot_trainer.data.trials import idle_spans, overlaps, trials

_LEAST_ACCURACY = 0.8
_FEWEST_OF_SEVERAL = 3
_LOWERED_THRESHOLDS = (0.3, 0.55, 0.8)
_NOTHING = Annotation(0.0, 0.0, "unused")  # keeps a part with no trials from being taken for an idle file


@dataclass(frozen=True)
class Test:
    """How one model did on one part of the recordings."""

    score: LiveScore
    missed_stops: int  # doubles and triples that would not have stopped the chair

    @property
    def right(self) -> int:
        return sum(trial.right for trial in self.score.trials)

    @property
    def cost(self) -> int:
        """A missed command annoys; a missed stop or a false start injures."""
        score = self.score
        return len(score.trials) - self.right + score.false_doubles + 3 * (score.false_triples + self.missed_stops)


@dataclass(frozen=True)
class Calibration:
    bundle: Bundle
    adapted: bool  # False: nothing beat the current model, and the bundle decides as that does
    personal: Test
    current: Test
    untested: list[str]

    @property
    def good_enough(self) -> bool:
        return not self.bundle.manifest.unfit

    @property
    def summary(self) -> str:
        count = len(self.personal.score.trials)
        verdict = "This model is good enough to drive with; practise with it first."
        if self.untested:
            verdict = "This model passed what could be tested."
        if not self.good_enough:
            verdict = (
                f"This model is NOT good enough to drive with: {self.bundle.manifest.unfit}. Check that the "
                "electrode touches clean skin, blink firmly with a pause before each gesture, and calibrate again."
            )
        comparison = (
            f"On {count} gestures that it was not fitted to, it got {self.personal.right} right, "
            f"and the current model {self.current.right}."
            if self.adapted
            else f"No adjustment did better than the current model, so it is kept: {self.personal.right} of {count} "
            "test gestures right."
        )
        caution = ["It accepts a wider range of blinks than the starter, so expect more false commands."]
        return " ".join([verdict, comparison, *self.untested, *caution * self.adapted])


def calibrate(recordings: list[Recording], current: Bundle, blink: BlinkSettings) -> Calibration:
    _require_trials(recordings)
    fitting, testing = _split(recordings)
    # Always from the starter's weights: an earlier wearer's allowances must not pile up.
    base = load_bundle()
    options = adapted_options(base.recipe, fitting, blink)
    candidates = [current, _with(base, options), _with(base, options | {"thresholds": _LOWERED_THRESHOLDS})]
    chosen = min(candidates, key=lambda bundle: _test(bundle, fitting, blink).cost)  # a tie keeps the stricter
    personal = _test(chosen, testing, blink)
    manifest = msgspec.structs.replace(
        chosen.manifest,
        scores={"accuracy": personal.score.accuracy, "n": len(personal.score.trials), "tested_on": "unseen trials"},
        unfit=_shortcoming(personal),
        trained_on=(*chosen.manifest.trained_on, *map(fingerprint, recordings)),
        people=tuple(sorted({*chosen.manifest.people, *filter(None, (each.person for each in recordings))})),
    )
    bundle = Bundle(manifest, chosen.onnx)
    return Calibration(bundle, chosen is not current, personal, _test(current, testing, blink), _untested(personal))


def _require_trials(recordings: list[Recording]) -> None:
    counts = Counter(trial.text for recording in recordings for trial in trials(recording))
    if max(counts["blink2"], counts["blink3"]) < _FEWEST_OF_SEVERAL:
        raise BlinkpilotError(
            f"calibrating needs at least {_FEWEST_OF_SEVERAL} labelled doubles or triples, and the recording has "
            f"{counts['blink2']} and {counts['blink3']}. Run `blinkpilot calibrate` with no file to be guided."
        )


def _split(recordings: list[Recording]) -> tuple[list[Recording], list[Recording]]:
    """Every third trial of each gesture is for the test, and so is the later half of any natural blinking."""
    seen: Counter[str] = Counter()
    fitting, testing = [], []
    for recording in recordings:
        fit, test = [_NOTHING], [_NOTHING]
        for trial in trials(recording):
            seen[trial.text] += 1
            (fit if seen[trial.text] % 3 else test).append(trial)
        for span in idle_spans(recording):
            half_s = span.duration_s / 2
            fit.append(replace(span, duration_s=half_s))
            test.append(replace(span, onset_s=span.onset_s + half_s, duration_s=half_s))
        fitting.append(replace(recording, annotations=tuple(fit)))
        testing.append(replace(recording, annotations=tuple(test)))
    return fitting, testing


def _with(bundle: Bundle, options: dict[str, object]) -> Bundle:
    return Bundle(msgspec.structs.replace(bundle.manifest, recipe=with_options(bundle.recipe, **options)), bundle.onnx)


def _test(bundle: Bundle, recordings: list[Recording], blink: BlinkSettings) -> Test:
    score, missed_stops = LiveScore(), 0
    for recording in recordings:
        events = list(live_events(bundle, recording, blink))
        stops = [event for event in events if isinstance(event, SecondBlink)]
        # A gesture that the recording ends in the middle of could not have been reported.
        whole = [note for note in trials(recording) if note.onset_s + note.duration_s + 0.5 <= recording.seconds]
        score.add(replace(recording, annotations=(_NOTHING, *whole, *idle_spans(recording))), events)
        several = [trial for trial in whole if trial.text in ("blink2", "blink3")]
        missed_stops += sum(not any(overlaps(trial, stop.began_t, stop.t) for stop in stops) for trial in several)
    return Test(score, missed_stops)


def _shortcoming(test: Test) -> str | None:
    score = test.score
    if test.missed_stops:
        return f"{test.missed_stops} of the test gestures would not have stopped the chair"
    if (score.accuracy or 0.0) < _LEAST_ACCURACY:
        return f"it recognised only {test.right} of {len(score.trials)} test gestures"
    if score.false_triples > 3 * score.idle_hours or score.false_doubles > 1 + 60 * score.idle_hours:
        return "it took natural blinking for commands"
    return None


def _untested(test: Test) -> list[str]:
    untested = []
    if all(trial.annotation.text != "blink3" for trial in test.score.trials):
        untested.append("There were too few triples to test, and a triple is what starts the chair.")
    if not test.score.idle_hours:
        untested.append("The recording has no natural blinking, so false commands were not tested.")
    return untested
