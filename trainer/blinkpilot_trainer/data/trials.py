"""Which stretches of a recording hold a gesture, and which hold none."""

from blinkpilot.files.recording import Annotation, Recording

LABELS = ("blink0", "blink1", "blink2", "blink3")
COMMANDS = ("blink2", "blink3")
NATURAL = "natural"
_SLACK_S = 0.1


def label_of(annotation: Annotation) -> str:
    return annotation.text.strip().casefold()


def trials(recording: Recording) -> list[Annotation]:
    """The annotated gestures, with their labels in lower case. An annotation spans a cue, or just the blinks."""
    return [
        Annotation(note.onset_s, note.duration_s or 2.0, label_of(note))
        for note in recording.annotations
        if label_of(note) in LABELS
    ]


def idle_spans(recording: Recording) -> list[Annotation]:
    """Where any double or triple is a false one: spans marked `natural`, or all of a file with no annotations."""
    if not recording.annotations:
        return [Annotation(0.0, recording.seconds, NATURAL)]
    return [note for note in recording.annotations if label_of(note) == NATURAL]


def overlaps(span: Annotation, began_t: float, ended_t: float) -> bool:
    return began_t < span.onset_s + span.duration_s and ended_t >= span.onset_s - _SLACK_S
