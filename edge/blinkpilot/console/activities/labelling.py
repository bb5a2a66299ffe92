"""A recording as a row of windows to label, and what a model makes of each."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Annotated, Any

import msgspec

from blinkpilot.console.rhythms import MAX_SECONDS, Rhythms
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, Gesture, Prediction
from blinkpilot.files import Annotation, Recording
from blinkpilot.files.edf.writer import replace_annotations
from blinkpilot.files.gaps import with_filler
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.recording.cues import BLINKS
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section

REJECTED = "BAD"  # MNE's convention, which the trainer follows
WINDOW_S = 2.0
SUGGESTED_S = 1800.0  # how far into a recording the model is run; more would keep a phone waiting
_LONGEST_GESTURE_WINDOW_S = 6.0
_SETTLE_S = 20.0
_SAME_S = 1e-3
_MOST_LABELS = 24

Seconds = Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]
Label = Annotated[str, msgspec.Meta(min_length=1, max_length=200)]


class Window(msgspec.Struct):
    onset_s: float
    duration_s: float
    label: str | None
    suggestion: str | None = None


class Change(Section, frozen=True):
    onset_s: Seconds
    duration_s: Seconds
    was: Label | None = None
    label: Label | None = None


def windows_of(recording: Recording) -> list[Window]:
    """Every annotation, and unlabelled windows of WINDOW_S wherever they fit between them."""
    windows, free_s = [], 0.0
    for mark in recording.annotations:
        windows += [
            *_tiles(free_s, min(mark.onset_s, recording.seconds)),
            Window(mark.onset_s, mark.duration_s, mark.text),
        ]
        free_s = max(free_s, mark.onset_s + mark.duration_s)
    windows += _tiles(free_s, recording.seconds)
    return windows or [Window(0.0, recording.seconds, None)]


def labels_for(recording: Recording, bundle: Bundle) -> list[str]:
    """The labels to offer: the model's kind first, so that the keys 0 to 3 are blink counts, then the file's own."""
    own = Counter(mark.text for mark in recording.annotations if mark.text != REJECTED)
    offered = [*(BLINKS if bundle.counts_blinks else bundle.labels), *sorted(dict(own.most_common(_MOST_LABELS)))]
    return list(dict.fromkeys(offered))


def suggest(windows: Sequence[Window], recording: Recording, bundle: Bundle, blink: BlinkSettings) -> None:
    """Fills in each window's suggestion, if the model can read this recording."""
    try:
        recogniser = start_recogniser(bundle, recording.info, blink)
        events = [event for _, rows in _blocks(recording, SUGGESTED_S) for event in recogniser.push(rows)]
    except (BlinkpilotError, FloatingPointError):
        return
    verdicts = sorted(filter(None, (_verdict(event, bundle) for event in events)))
    for window in windows:
        end_s = window.onset_s + window.duration_s
        inside = verdicts[bisect_left(verdicts, (window.onset_s,)) : bisect_left(verdicts, (end_s,))]
        labels = [label for _, label in inside]
        if end_s > SUGGESTED_S:
            return
        if not bundle.counts_blinks:
            window.suggestion = max(labels, key=labels.count, default=None)
        elif 0 < window.duration_s <= _LONGEST_GESTURE_WINDOW_S:
            window.suggestion = max(labels, default=BLINKS[0])  # a natural blink beside a triple is still a triple


def relabel(recording: Recording, changes: Sequence[Change]) -> None:
    marks = list(recording.annotations)
    for change in changes:
        if change.was:
            marks.remove(_mark_changed(marks, change))
        elif not 0 <= change.onset_s <= change.onset_s + change.duration_s <= recording.seconds + _SAME_S:
            raise BlinkpilotError("A new label must lie within the recording. Open it again.")
        if change.label:
            marks.append(Annotation(change.onset_s, change.duration_s, change.label))
    replace_annotations(recording.path, marks)


def window_view(recording: Recording, window: Window, channel: int, names: Collection[str]) -> dict[str, Any]:
    """A short window is shown with its surroundings, and a long one up to MAX_SECONDS."""
    seconds = min(max(window.duration_s, WINDOW_S), MAX_SECONDS)
    start_s = max(0.0, min(window.onset_s - max(0.0, seconds - window.duration_s) / 2, recording.seconds - seconds))
    rate_hz = recording.info.rate_hz
    first = max(0, round((start_s - _SETTLE_S) * rate_hz))
    rhythms = Rhythms(rate_hz, first / rate_hz)
    for at, rows in _blocks(recording, start_s + seconds + rhythms.delay_s):
        rhythms.push(rows[max(0, first - at) :, channel])
    return rhythms.view(seconds, names)


def _tiles(start_s: float, end_s: float) -> list[Window]:
    count = int((end_s - start_s + _SAME_S) / WINDOW_S)
    return [Window(round(start_s + number * WINDOW_S, 4), WINDOW_S, None) for number in range(count)]


def _blocks(recording: Recording, until_s: float) -> Iterator[tuple[int, Floats]]:
    """The signal up to then, in pieces, each with the number of its first sample."""
    at, last = 0, round(until_s * recording.info.rate_hz)
    for rows, _ in with_filler(recording.chunks()):
        yield at, rows[: last - at]
        if (at := at + len(rows)) >= last:
            return


def _verdict(event: Event, bundle: Bundle) -> tuple[float, str] | None:
    """When it applies, and its label."""
    if isinstance(event, Gesture):
        return event.began_t, event.name
    return (event.t - bundle.recipe.window_s / 2, event.label) if isinstance(event, Prediction) else None


def _mark_changed(marks: Sequence[Annotation], change: Change) -> Annotation:
    for mark in marks:
        apart_s = max(abs(mark.onset_s - change.onset_s), abs(mark.duration_s - change.duration_s))
        if mark.text == change.was and apart_s < _SAME_S:
            return mark
    raise BlinkpilotError(f"The recording has no label {change.was} at {change.onset_s:g} s. Open it again.")
