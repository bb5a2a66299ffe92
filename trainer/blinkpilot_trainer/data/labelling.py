"""From annotated recordings to a dataset."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats
from blinkpilot_trainer.data.copies import without_copies
from blinkpilot_trainer.data.dataset import Dataset, spelt_alike, turns_of
from blinkpilot_trainer.data.gesture_windows import gesture_windows
from blinkpilot_trainer.data.source import Cache, Source
from blinkpilot_trainer.recipes.training import Training, is_rejected, training_of

Progress = Callable[[str, int, int], None]  # (stage, done, total)
_CUE_S = 2.0  # what a gesture's annotation is taken to last if it has no duration
_SLACK_S = 0.02  # annotations and windows that should meet exactly differ by rounding and resampling


class _Span(NamedTuple):
    start_s: float
    end_s: float
    trial: int  # in the recording
    label: str


class _Example(NamedTuple):
    window: int  # in the recording's trace
    start_s: float
    end_s: float
    span: _Span


def silent(stage: str, done: int, total: int) -> None:
    """The Progress that shows nothing."""


def build_dataset(
    recipe: Recipe, recordings: Sequence[Recording], blink: BlinkSettings | None = None, progress: Progress = silent
) -> Dataset:
    """The labelled windows of `recipe`. If its trigger is "peaks" it has none, and an example is an annotation."""
    blink, cache = blink or BlinkSettings(), Cache()
    sources, notes = without_copies([Source(each, _columns(recipe, each, blink), blink, cache) for each in recordings])
    found: list[list[_Example]] = []
    for source in sources:
        progress("reading", len(found), len(sources))
        found.append([example for example in _examples(recipe, source) if not _is_repeat(example, source)])
        source.labelled = np.array([example.window for example in found[-1]], np.intp)
        spans = (example.span for example in found[-1])
        source.trials = [Annotation(span.start_s, span.end_s - span.start_s, span.label) for span in spans]
    progress("reading", len(sources), len(sources))
    examples, counts = [example for each in found for example in each], list(map(len, found))
    recording = np.repeat(np.arange(len(sources)), counts)
    first_trial = np.cumsum([0] + [len(source.recording.annotations) for source in sources])
    label, end_s = spelt_alike([each.span.label for each in examples]), np.array([each.end_s for each in examples])
    return Dataset(
        label=label,
        person=spelt_alike([source.recording.person or "" for source in sources])[recording],
        recording=recording,
        trial=np.array([example.span.trial for example in examples], np.intp) + first_trial[recording],
        # A model of peaks counts them, and so cannot learn a label from the time at which it was given.
        turn=np.arange(len(examples)) if recipe.trigger == "peaks" else turns_of(label, recording, end_s),
        start_s=np.array([example.start_s for example in examples]),
        end_s=end_s,
        place=np.array([place for count in counts for place in range(count)], np.intp),
        number=np.arange(len(examples)),
        names=tuple(str(source.recording.path) for source in sources),
        sources=tuple(sources),
        notes=tuple(notes),
    )


def _columns(recipe: Recipe, recording: Recording, blink: BlinkSettings) -> list[int]:
    try:
        return Frontend(recipe, recording.info, blink).columns
    except BlinkpilotError as error:
        if not str(error).startswith("the model needs channel"):
            raise BlinkpilotError(f"{recording.path}: {error}") from None
        wanted = blink.channels if recipe.channels == ("blink",) else recipe.channels
        raise BlinkpilotError(
            f"{recording.path} has the channels {', '.join(recording.info.channels)}, but '{recipe.name}' needs "
            f"{', '.join(wanted)}. Record with electrodes at those places, rename mislabelled ones with --channels, "
            "or train on the ones you have with --use-channels."
        ) from None


def _examples(recipe: Recipe, source: Source) -> list[_Example]:
    training, recording = training_of(recipe), source.recording
    marker_s = _CUE_S if training.placement == "gesture" else 0.0
    spans = sorted(
        _Span(note.onset_s, note.onset_s + (note.duration_s or marker_s), trial, label)
        for trial, note in enumerate(recording.annotations)
        if (label := training.label_of(note.text)) and -note.duration_s <= note.onset_s < recording.seconds
    )
    if recipe.trigger == "peaks" or not spans:
        return [_Example(0, span.start_s, span.end_s, span) for span in spans]
    times_s = source.trace(recipe).times_s
    if training.placement == "gesture":
        windows = gesture_windows(source, [(span.start_s, span.end_s) for span in spans], times_s)
        chosen = {window: span for window, span in zip(windows, spans, strict=True) if window < len(times_s)}
    else:
        rejected = [note for note in recording.annotations if is_rejected(note.text)]
        chosen = dict(_covered(_joined(spans), rejected, times_s, recipe.window_s, training))
    return [
        _Example(window, times_s[window] - recipe.window_s, times_s[window], span)
        for window, span in sorted(chosen.items())
    ]


def _is_repeat(example: _Example, source: Source) -> bool:
    return any(example.start_s < repeat.end_s and example.end_s > repeat.start_s for repeat in source.repeats)


def _joined(spans: list[_Span]) -> list[_Span]:
    """Annotations of one label that touch are one trial, as in a hypnogram."""
    joined = spans[:1]
    for span in spans[1:]:
        if span.label == joined[-1].label and span.start_s <= joined[-1].end_s + _SLACK_S:
            joined[-1] = joined[-1]._replace(end_s=max(span.end_s, joined[-1].end_s))
        else:
            joined.append(span)
    return joined


def _covered(
    spans: list[_Span], rejected: list[Annotation], times_s: Floats, window_s: float, training: Training
) -> Iterator[tuple[int, _Span]]:
    """The windows that one label covers enough of, each with that label's largest span in it."""
    starts_s = np.array([span.start_s for span in spans]) + training.skip_s
    ends_s = np.array([span.end_s for span in spans])
    label = np.unique([span.label for span in spans], return_inverse=True)[1]
    clean, next_s = np.ones(len(times_s), bool), -np.inf
    for note in rejected:
        clean[slice(*times_s.searchsorted([note.onset_s + _SLACK_S, note.onset_s + note.duration_s + window_s]))] = 0
    firsts = np.maximum.accumulate(ends_s).searchsorted(times_s - window_s)  # of the spans that reach each window
    stops = starts_s.searchsorted(times_s)
    for window in np.flatnonzero(clean & (firsts < stops)).tolist():
        if (t := times_s[window]) >= next_s:
            near = slice(firsts[window], stops[window])
            cover_s = np.maximum(np.minimum(ends_s[near], t) - np.maximum(starts_s[near], t - window_s), 0)
            totals_s = np.bincount(label[near], cover_s)
            if totals_s.max() >= max(training.purity * window_s - _SLACK_S, _SLACK_S):
                next_s = t + training.every_s - _SLACK_S
                yield window, spans[near.start + int((cover_s * (label[near] == totals_s.argmax())).argmax())]
