"""A personal blink model: the wearer's measurements, and whatever adjustment proves itself on unseen gestures."""

from collections import Counter
from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.runs import peak_options
from blinkpilot.models import bar
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks import wearer
from blinkpilot_trainer.blinks.adaptation import adapted_options
from blinkpilot_trainer.blinks.fitting import with_options
from blinkpilot_trainer.blinks.scoring import live_events
from blinkpilot_trainer.blinks.testing import NOTHING, Test, missed_stops
from blinkpilot_trainer.data.fingerprint import fingerprint
from blinkpilot_trainer.data.suggestion import suggestion
from blinkpilot_trainer.data.trials import COMMANDS, idle_spans, trials

_FEWEST_OF_SEVERAL = 3
_FOLDS = 3
_LOWERED_THRESHOLDS = (0.3, 0.65, 0.7)
_LEAST_GAIN = 0.05  # of the trials; less is a tie, and an adjustment lets in more than a minute can show
_MOST_MISSED_STOPS = 0.05


@dataclass(frozen=True)
class Calibration:
    bundle: Bundle
    adapted: bool  # False: nothing beat the current model, and the bundle recognises as that does
    personal: Test
    current: Test
    wearer: dict[str, Any]  # sign, blink_uv, reaction_s and habit_per_min; None where not measured

    @property
    def good_enough(self) -> bool:
        return not self.bundle.manifest.unfit


def calibrate(recordings: list[Recording], current: Bundle, blink: BlinkSettings) -> Calibration:
    _require_trials(recordings)
    bench = _Bench(recordings, current, blink)
    before = bench.test(current)
    chosen, personal = bench.choose()
    missed = bench.missed_stops(chosen, made=chosen)
    if missed and (missed_before := bench.missed_stops(current, made=chosen)) < missed:  # never weaken the stop
        chosen, personal, missed = current, before, missed_before
    adapted = chosen not in (current, bench.kept) or personal.right > before.right
    habit = wearer.habit_per_min(recordings, bench.heard(chosen))
    chosen = _with(chosen, habit_per_min=habit, reaction_s=bench.own["reaction_s"])
    manifest = msgspec.structs.replace(
        chosen.manifest,
        scores=_scores(personal),
        unfit=_shortcoming(personal, before, missed),
        trained_on=(*chosen.manifest.trained_on, *map(fingerprint, recordings)),
        people=tuple(sorted({*chosen.manifest.people, *filter(None, (each.person for each in recordings))})),
    )
    measured = {name: bench.own.get(name) for name in ("sign", "blink_uv", "reaction_s")} | {"habit_per_min": habit}
    return Calibration(Bundle(manifest, chosen.onnx), adapted, personal, before, measured)


class _Bench:
    """Tries models on one wearer's recordings, running each only once."""

    def __init__(self, recordings: list[Recording], current: Bundle, blink: BlinkSettings) -> None:
        self._recordings, self._blink = recordings, blink
        self._heard: dict[tuple[bytes, bytes], list[list[Event]]] = {}
        starter = load_bundle()
        self.own = wearer.measured_sign(starter.recipe, recordings, blink) or _sign_of(current)
        signed = with_options(starter.recipe, **self.own)
        self.own |= wearer.measured_blinks(
            [reply for each in recordings for reply in wearer.replies(signed, each, blink)]
        )
        # Adjustments begin from the starter: an earlier wearer's allowances must not pile up.
        self.kept, self._starter = _with(current, **self.own), _with(starter, **self.own)

    def heard(self, bundle: Bundle) -> list[list[Event]]:
        key = (msgspec.json.encode(bundle.recipe), bundle.onnx)
        if key not in self._heard:
            self._heard[key] = [list(live_events(bundle, recording, self._blink)) for recording in self._recordings]
        return self._heard[key]

    def test(self, bundle: Bundle, parts: list[Recording] | None = None, into: Test | None = None) -> Test:
        test = into or Test()
        for part, heard in zip(parts or self._recordings, self.heard(bundle), strict=True):
            test.add(part, heard)
        return test

    def missed_stops(self, bundle: Bundle, made: Bundle) -> int:
        """Of the doubles and triples in which the model `made` sees blinks."""
        pairs = zip(self._recordings, self.heard(made), strict=True)
        return sum(missed_stops(bundle, recording, events, self._blink) for recording, events in pairs)

    def choose(self) -> tuple[Bundle, Test]:
        """The model to keep, and how it does on gestures that it was not fitted to."""
        kept = self.test(self.kept)
        if _beats(Test(), kept) and _beats(unseen := self._cross_validated(), kept):  # Test() is a perfect score
            best = self._best(self._recordings)
            return best, kept if best is self.kept else unseen
        return self.kept, kept

    def _best(self, parts: list[Recording]) -> Bundle:
        adapted = _with(self._starter, **adapted_options(self._starter.recipe, parts, self._blink))
        candidates = [self.kept, self._starter, adapted, _with(adapted, thresholds=_LOWERED_THRESHOLDS)]
        return min(candidates, key=lambda bundle: self.test(bundle, parts).cost)  # a tie keeps the stricter

    def _cross_validated(self) -> Test:
        """Each third of the recordings, heard by the best model for the other two."""
        test = Test()
        for fold in range(_FOLDS):
            fitting, testing = _split(self._recordings, fold)
            self.test(self._best(fitting), testing, test)
        test.misses.sort()
        return test


def _beats(test: Test, other: Test) -> bool:
    return test.cost <= other.cost - max(1, ceil(_LEAST_GAIN * len(other.score.trials)))


def _require_trials(recordings: list[Recording]) -> None:
    counts = Counter(trial.text for recording in recordings for trial in trials(recording))
    if max(counts["blink2"], counts["blink3"]) < _FEWEST_OF_SEVERAL:
        raise BlinkpilotError(
            f"calibrating needs at least {_FEWEST_OF_SEVERAL} labelled doubles or triples, and the recording has "
            f"{counts['blink2']} and {counts['blink3']}. Run `blinkpilot calibrate` with no file to be guided. "
            f"{suggestion(recordings)}".rstrip()
        )


def _split(recordings: list[Recording], fold: int) -> tuple[list[Recording], list[Recording]]:
    """Every third trial of each gesture is for the test, and so is a third of any natural blinking."""
    seen: Counter[str] = Counter()
    fitting, testing = [], []
    for recording in recordings:
        fit, test = [NOTHING], [NOTHING]
        for trial in trials(recording):
            seen[trial.text] += 1
            (test if seen[trial.text] % _FOLDS == fold else fit).append(trial)
        for span in idle_spans(recording):
            third_s = span.duration_s / _FOLDS
            for index in range(_FOLDS):
                (test if index == fold else fit).append(Annotation(span.onset_s + index * third_s, third_s, span.text))
        fitting.append(replace(recording, annotations=tuple(fit)))
        testing.append(replace(recording, annotations=tuple(test)))
    return fitting, testing


def _sign_of(bundle: Bundle) -> dict[str, Any]:
    if bundle.recipe.trigger != "peaks":
        return {}
    options = peak_options(bundle.recipe)
    return {"sign": options.sign, "headset": options.headset}


def _with(bundle: Bundle, **options: Any) -> Bundle:
    """A model that judges windows has nowhere to keep them."""
    if bundle.recipe.trigger != "peaks":
        return bundle
    return Bundle(msgspec.structs.replace(bundle.manifest, recipe=with_options(bundle.recipe, **options)), bundle.onnx)


def _scores(test: Test) -> dict[str, Any]:
    score, counts = test.score, {}
    for name, false in zip(COMMANDS, (score.false_doubles, score.false_triples), strict=True):
        rights = [trial.right for trial in test.commands if trial.annotation.text == name]
        counts[name] = bar.Count(len(rights), sum(rights), false)
    tally = bar.Tally(counts, score.idle_hours).to_dict()
    return {"accuracy": score.accuracy, "n": len(score.trials), "tested_on": "unseen trials", bar.KEY: tally}


def _shortcoming(test: Test, before: Test, stops_missed: int) -> str | None:
    """A habit of doubles fails no model by itself: drive control asks such a wearer for more proof."""
    score, rights = test.score, [trial.right for trial in test.commands]
    if not rights:
        return "no double or triple could be tested"
    if stops_missed > _MOST_MISSED_STOPS * len(rights):
        return f"{stops_missed} of the test gestures would not have stopped the chair"
    if sum(rights) < bar.LEAST_HIT_SHARE * len(rights):
        return f"it recognised only {sum(rights)} of {len(rights)} doubles and triples"
    more_doubles = score.false_doubles - before.score.false_doubles
    more_triples = score.false_triples - before.score.false_triples
    hours = score.idle_hours
    if more_triples > bar.MOST_FALSE_PER_HOUR * hours or more_doubles > 1 + bar.MOST_FALSE_DOUBLES_PER_HOUR * hours:
        return "it took natural blinking for commands"
    return None
