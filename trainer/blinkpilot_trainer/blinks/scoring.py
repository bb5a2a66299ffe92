"""Scoring a blink bundle as it runs live: with no cue, on the whole stream."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from blinkpilot.events import Blink, Event, Gesture
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.gestures.recogniser import NO_GESTURE
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.blinks.examples import naming
from blinkpilot_trainer.data.trials import idle_spans, overlaps, trials

SEVERAL = "several"  # what a trial got when more than one gesture was reported in it
SENSITIVITIES = (0.0, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True)
class Trial:
    path: Path
    person: str | None
    annotation: Annotation
    got: str  # a gesture's name, blink0 for none, or SEVERAL
    delay_s: float | None  # from the last peak to the report

    @property
    def right(self) -> bool:
        return self.got == self.annotation.text


@dataclass
class LiveScore:
    trials: list[Trial] = field(default_factory=list)
    idle_hours: float = 0.0
    false_doubles: int = 0
    false_triples: int = 0

    @property
    def accuracy(self) -> float | None:
        return sum(trial.right for trial in self.trials) / len(self.trials) if self.trials else None

    def add(self, recording: Recording, events: Iterable[Event]) -> None:
        gestures = [event for event in events if isinstance(event, Gesture)]
        self.trials += [_judge(recording, trial, gestures) for trial in trials(recording)]
        for span in idle_spans(recording):
            names = [gesture.name for gesture in gestures if overlaps(span, gesture.began_t, gesture.began_t)]
            self.idle_hours += span.duration_s / 3600
            self.false_doubles += names.count("blink2")
            self.false_triples += names.count("blink3")


def live_events(bundle: Bundle, recording: Recording, blink: BlinkSettings) -> Iterator[Event]:
    with naming(recording):
        recogniser = start_recogniser(bundle, recording.info, blink)
    for samples in recording.blocks():
        yield from (event for event in recogniser.push(samples) if not isinstance(event, Blink))


def score_live(bundle: Bundle, recordings: Sequence[Recording], blink: BlinkSettings) -> LiveScore:
    score = LiveScore()
    for recording in recordings:
        score.add(recording, live_events(bundle, recording, blink))
    return score


def _judge(recording: Recording, trial: Annotation, gestures: list[Gesture]) -> Trial:
    near = [gesture for gesture in gestures if overlaps(trial, gesture.began_t, gesture.ended_t)]
    if trial.text != "blink1" and len(near) > 1:
        # A cue lasts seconds, and a natural blink within it commands nothing.
        near = [gesture for gesture in near if gesture.name != "blink1"] or near[:1]
    elif all(gesture.name == "blink1" for gesture in near):
        near = near[:1]
    if len(near) != 1:
        return Trial(recording.path, recording.person, trial, SEVERAL if near else NO_GESTURE, None)
    return Trial(recording.path, recording.person, trial, near[0].name, near[0].t - near[0].ended_t)
