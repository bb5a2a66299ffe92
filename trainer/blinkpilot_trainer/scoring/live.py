"""Scoring blink models as they run live, on the parts of recordings that they were not fitted to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import median

import numpy as np
from msgspec.structs import replace

from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.scoring import SENSITIVITIES, LiveScore, score_live
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.source import Source
from blinkpilot_trainer.data.splits import Split
from blinkpilot_trainer.data.trials import idle_spans

_DECISION_S = 1.0  # a stretch goes on this long after its last gesture, so that it can be reported


@dataclass(frozen=True)
class Live:
    curve: dict[float, LiveScore]  # by sensitivity
    sensitivity: float  # the one in use

    @property
    def score(self) -> LiveScore:
        return self.curve[self.sensitivity]


def figures_of(score: LiveScore) -> dict[str, float | None]:
    """None stands for what the recordings cannot show."""
    delays_s = [trial.delay_s for trial in score.trials if trial.right and trial.delay_s is not None]
    hours = score.idle_hours
    return {
        "accuracy": score.accuracy,
        "median_delay_s": median(delays_s) if delays_s else None,
        "idle_hours": hours,
        "false_doubles_per_hour": score.false_doubles / hours if hours else None,
        "false_triples_per_hour": score.false_triples / hours if hours else None,
    }


def run_live(tests: Iterable[tuple[Bundle, list[Recording]]], blink: BlinkSettings, whole_curve: bool) -> Live:
    """Pools the scores of each bundle on its own recordings."""
    levels = sorted({blink.sensitivity, *(SENSITIVITIES if whole_curve else ())})
    curve = {level: LiveScore() for level in levels}
    for bundle, recordings in tests:
        for level, total in curve.items():
            score = score_live(bundle, recordings, replace(blink, sensitivity=level))
            total.trials += score.trials
            total.idle_hours += score.idle_hours
            total.false_doubles += score.false_doubles
            total.false_triples += score.false_triples
    return Live(curve, blink.sensitivity)


def recordings_of(data: Dataset, idle: Iterable[Source] | None = None) -> list[Recording]:
    """The stretches that hold just these examples, in order, then `idle` (by default all that have no example)."""
    pieces = []
    for number in np.unique(data.recording):
        places = np.sort(data.place[data.recording == number])
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
            pieces.append(_stretch(data.sources[number], run[0], run[-1] + 1))
    return pieces + [
        source.piece(notes=source.recording.annotations) for source in (_idle(data) if idle is None else idle)
    ]


def fold_recordings(data: Dataset, split: Split) -> Iterator[tuple[list[Recording], list[Recording]]]:
    """Each fold's recordings to train on and to test on. Idle ones are held out once, with their wearer."""
    idle = _idle(data)
    fold_of = {
        person.casefold(): number
        for number, (_, test) in enumerate(split.folds if split.kind == "person" else ())
        for person in data.person[test].tolist()
    }
    wearers = [(source.recording.person or source.fingerprint).casefold() for source in idle]
    for wearer in wearers:
        fold_of.setdefault(wearer, len(fold_of) % len(split.folds))
    for number, (train, test) in enumerate(split.folds):
        held_out = [source for source, wearer in zip(idle, wearers, strict=True) if fold_of[wearer] == number]
        others = [source for source in idle if source not in held_out]
        yield recordings_of(data[train], others), recordings_of(data[test], held_out)


def _idle(data: Dataset) -> list[Source]:
    return [source for source in data.sources if not source.trials]


def _stretch(source: Source, first: int, stop: int) -> Recording:
    start_s, end_s = _cut_s(source, first), _cut_s(source, stop)
    notes = source.trials[first:stop]
    for span in idle_spans(source.recording):
        onset_s, last_s = max(span.onset_s, start_s), min(span.onset_s + span.duration_s, end_s)
        if onset_s < last_s:
            notes.append(Annotation(onset_s, last_s - onset_s, span.text))
    return source.piece(start_s, end_s, notes)


def _cut_s(source: Source, before: int) -> float:
    """Where the stretch of one trial gives way to that of the next."""
    if before in (0, len(source.trials)):
        return source.recording.seconds if before else 0.0
    previous, following = source.trials[before - 1 : before + 1]
    return max(0.0, min(previous.onset_s + previous.duration_s + _DECISION_S, following.onset_s))
