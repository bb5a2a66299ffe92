"""Labelled runs of peaks, found by the daemon's own code."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.gestures.recogniser import MOST_PEAKS, NO_GESTURE
from blinkpilot.gestures.run_features import NAMES
from blinkpilot.gestures.runs import Run, RunFinder
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.data.trials import LABELS, idle_spans, overlaps, trials


@contextmanager
def naming(recording: Recording) -> Iterator[None]:
    """Says which recording an error is about."""
    try:
        yield
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{recording.path}: {error}") from None


def find_runs(recipe: Recipe, recording: Recording, blink: BlinkSettings) -> list[Run]:
    with naming(recording):
        finder = RunFinder(recipe, recording.info, blink)
    return [found for samples in recording.blocks() for found in finder.push(samples) if isinstance(found, Run)]


def labelled_runs(runs: list[Run], recording: Recording) -> list[tuple[Run, bool]]:
    """The runs whose meaning is known, and whether each was meant.

    A lone peak outside a trial stays unlabelled: it may be a natural blink, which nothing tells from a deliberate one.
    """
    runs = [run for run in runs if len(run.peaks_t) <= MOST_PEAKS]
    labelled = []
    for trial in trials(recording):
        near = [run for run in runs if overlaps(trial, run.peaks_t[0], run.peaks_t[-1])]
        if trial.text == NO_GESTURE:
            labelled += [(run, False) for run in near]
        elif whole := [run for run in near if len(run.peaks_t) == LABELS.index(trial.text)]:
            labelled.append((max(whole, key=lambda run: run.features[NAMES.index("size")]), True))
    for span in idle_spans(recording):
        several = (run for run in runs if len(run.peaks_t) > 1)
        labelled += [(run, False) for run in several if overlaps(span, run.peaks_t[0], run.peaks_t[0])]
    return labelled


def examples(recipe: Recipe, recordings: Iterable[Recording], blink: BlinkSettings) -> list[tuple[Run, bool]]:
    return [pair for each in recordings for pair in labelled_runs(find_runs(recipe, each, blink), each)]
