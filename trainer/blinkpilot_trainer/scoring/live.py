"""Scoring blink models as they run live, on the parts of recordings that they were not fitted to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median

import numpy as np
from msgspec.structs import replace

from blinkpilot.events import Gesture
from blinkpilot.files.recording import Annotation
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.scoring import SENSITIVITIES, SEVERAL, LiveScore, Trial, live_events
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.source import Piece, Source
from blinkpilot_trainer.data.splits import Fold, Split
from blinkpilot_trainer.data.trials import COMMANDS, idle_spans, overlaps
from blinkpilot_trainer.scoring.commands import Commands

_CUE_S = 2.0
_DECISION_S = 1.0  # a stretch goes on this long after its last gesture, so that it can be reported


@dataclass(frozen=True)
class Live:
    curve: dict[float, LiveScore]  # by sensitivity
    sensitivity: float  # the one in use
    commands: Commands  # at that one

    @property
    def score(self) -> LiveScore:
        return self.curve[self.sensitivity]


def figures_of(score: LiveScore) -> dict[str, float | None]:
    """None stands for what the recordings cannot show."""
    delays_s = [trial.delay_s for trial in score.trials if trial.right and trial.delay_s is not None]
    hours = score.idle_hours
    return {
        "accuracy": score.accuracy,
        "right": sum(trial.right for trial in score.trials),
        "n": len(score.trials),
        "median_delay_s": median(delays_s) if delays_s else None,
        "idle_hours": hours,
        "false_doubles": score.false_doubles,
        "false_triples": score.false_triples,
        "false_doubles_per_hour": score.false_doubles / hours if hours else None,
        "false_triples_per_hour": score.false_triples / hours if hours else None,
    }


def run_live(tests: Iterable[tuple[Bundle, list[Piece]]], blink: BlinkSettings, whole_curve: bool) -> Live:
    """Pools the scores of each bundle on its own recordings."""
    levels = sorted({blink.sensitivity, *(SENSITIVITIES if whole_curve else ())})
    live = Live({level: LiveScore() for level in levels}, blink.sensitivity, Commands())
    for bundle, pieces in tests:
        for piece, (level, score) in product(pieces, live.curve.items()):
            events, before = list(live_events(bundle, piece, replace(blink, sensitivity=level))), len(score.trials)
            score.add(piece, events)
            if level == blink.sensitivity:
                _add_cued(live.commands, piece, score.trials[before:])
                _add_natural(live.commands, piece, [event for event in events if isinstance(event, Gesture)])
    return live


def recordings_of(data: Dataset, idle: Iterable[int] | None = None) -> list[Piece]:
    """The stretches that hold just these examples, in order, then `idle` (by default all that have no example)."""
    pieces = []
    for number in np.unique(data.recording):
        places = np.sort(data.place[data.recording == number])
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
            pieces.append(_stretch(data.sources[number], run[0], run[-1] + 1))
    sources = (data.sources[number] for number in (_idle(data) if idle is None else idle))
    return pieces + [source.piece(notes=source.recording.annotations) for source in sources]


def fold_recordings(data: Dataset, split: Split) -> Iterator[tuple[list[Piece], list[Piece]]]:
    """Each fold's recordings to train on and to test on."""
    idle = idle_folds(data, split.folds)
    for number, (train, test) in enumerate(split.folds):
        held_out, others = ([at for at in idle if (idle[at] == number) == wanted] for wanted in (True, False))
        yield recordings_of(data[train], others), recordings_of(data[test], held_out)


def idle_folds(data: Dataset, folds: Sequence[Fold]) -> dict[int, int]:
    """The fold that tests each recording with no example. It is held out once, with its wearer where they are."""
    fold_of = {
        person.casefold(): number
        for number, (train, test) in enumerate(folds)
        for person in np.setdiff1d(data.person[test], data.person[train]).tolist()
    }
    wearers = {at: (data.sources[at].recording.person or str(at)).casefold() for at in _idle(data)}
    return {at: fold_of.setdefault(wearer, len(fold_of) % len(folds)) for at, wearer in wearers.items()}


def _idle(data: Dataset) -> list[int]:
    return [at for at, source in enumerate(data.sources) if not source.trials and at not in data.seen]


def _add_cued(commands: Commands, piece: Piece, trials: list[Trial]) -> None:
    """A cue for no blink or for one is time in which no command is meant."""
    for trial in trials:
        meant, start_s = trial.annotation.text, piece.start_s + trial.annotation.onset_s
        place = piece.source, start_s, start_s + trial.annotation.duration_s
        if meant not in COMMANDS:
            commands.tally.hours += max(trial.annotation.duration_s, _CUE_S) / 3600
            if trial.got in (*COMMANDS, SEVERAL):
                commands.add_false(trial.got if trial.got in COMMANDS else COMMANDS[0], *place)
        elif trial.right:
            commands.add_hit(meant)
        else:
            commands.add_miss(meant, *place, instead=trial.got)


def _add_natural(commands: Commands, piece: Piece, gestures: list[Gesture]) -> None:
    for span in idle_spans(piece):
        commands.tally.hours += span.duration_s / 3600
        for each in gestures:
            if each.name in COMMANDS and overlaps(span, each.began_t, each.began_t):
                commands.add_false(each.name, piece.source, piece.start_s + each.began_t, piece.start_s + each.ended_t)


def _stretch(source: Source, first: int, stop: int) -> Piece:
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
