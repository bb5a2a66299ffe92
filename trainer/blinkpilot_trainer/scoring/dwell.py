"""Scoring a window model as it runs live: on every window of the stream, through the daemon's threshold and dwell."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from blinkpilot.drive.dwell import Dwell
from blinkpilot.drive.settings import ModelSettings
from blinkpilot.events import Prediction
from blinkpilot.files.recording import Annotation
from blinkpilot.models.recipe import Recipe
from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.source import Source
from blinkpilot_trainer.data.splits import Fold
from blinkpilot_trainer.recipes.training import is_rejected, training_of
from blinkpilot_trainer.scoring.commands import Commands
from blinkpilot_trainer.scoring.live import idle_folds

Setting = tuple[float, float]  # (confidence, dwell_s)
DEFAULT: Setting = (ModelSettings("").confidence, ModelSettings("").dwell_s)  # the one that the bar is judged at
SETTINGS = ((0.6, 1.0), DEFAULT, (0.9, 2.0))
RESTING = ("none", "rest")  # labels that command nothing
_BATCH = 256
_TOUCH_S = 1e-6


@dataclass(frozen=True)
class Judge:
    """A model, and the recordings' windows that it may be tested on."""

    recipe: Recipe  # as fitted
    labels: tuple[str, ...]
    probabilities: Callable[[Rows], Floats | Rows]
    windows: dict[int, Indices]  # by recording


def run_dwells(data: Dataset, judges: Sequence[Judge]) -> dict[Setting, Commands]:
    results = {setting: Commands() for setting in SETTINGS}
    for judge in judges:
        for recording, windows in judge.windows.items():
            source = data.sources[recording]
            if source.trials or _rests(judge.labels):  # or it would have no right answer where nothing is meant
                _add(results, judge, source, windows)
    return results


def every_window(recipe: Recipe, data: Dataset) -> dict[int, Indices]:
    sources = ((at, source) for at, source in enumerate(data.sources) if at not in data.seen)
    return {at: np.arange(len(source.trace(recipe).times_s)) for at, source in sources}


def fold_windows(recipe: Recipe, data: Dataset, folds: Sequence[Fold]) -> Iterator[dict[int, Indices]]:
    """A window goes to the fold that tests the next example, unless it overlaps one that the fold was fitted to."""
    idle = idle_folds(data, folds)
    for number, (train, test) in enumerate(folds):
        windows = {at: np.arange(len(data.sources[at].trace(recipe).times_s)) for at in idle if idle[at] == number}
        for at in np.unique(data.recording[test]).tolist():
            times_s = data.sources[at].trace(recipe).times_s
            own_s, fitted_s, tested_s = (
                np.sort(data.end_s[part][data.recording[part] == at]) for part in (slice(None), train, test)
            )
            following_s = own_s[own_s.searchsorted(times_s).clip(max=len(own_s) - 1)]
            reach_s = recipe.window_s - _TOUCH_S
            apart = fitted_s.searchsorted(times_s - reach_s) == fitted_s.searchsorted(times_s + reach_s)
            windows[at] = np.flatnonzero(np.isin(following_s, tested_s) & apart)
        yield windows


def _rests(labels: Sequence[str]) -> bool:
    return any(label.casefold() in RESTING for label in labels)


def _add(results: dict[Setting, Commands], judge: Judge, source: Source, windows: Indices) -> None:
    recipe, times_s = judge.recipe, source.trace(judge.recipe).times_s
    usable = np.ones(len(times_s), bool)
    spoilt = [(n.onset_s, n.onset_s + n.duration_s) for n in source.recording.annotations if is_rejected(n.text)]
    for start_s, end_s, *_ in (*spoilt, *source.repeats):
        usable[slice(*times_s.searchsorted([start_s + _TOUCH_S, end_s + recipe.window_s - _TOUCH_S]))] = False
    windows = windows[usable[windows]]
    tested = np.flatnonzero(np.isin(source.labelled, windows))
    trials = [each for each in dict.fromkeys(source.trials[at] for at in tested) if not _rests([each.text])]
    stretches = [
        _predictions(judge, source, each) for each in np.split(windows, np.flatnonzero(np.diff(windows) > 1) + 1)
    ]
    for setting, commands in results.items():
        commands.tally.hours += len(windows) * recipe.hops_per_step * recipe.hop / recipe.rate_hz / 3600
        given = {label: _given(stretches, label, setting) for label in judge.labels if not _rests([label])}
        _add_hits(commands, source, trials, given, recipe.window_s)
        _add_false(commands, source, given, recipe, setting[1])


def _predictions(judge: Judge, source: Source, windows: Indices) -> list[Prediction]:
    times_s, predictions = source.trace(judge.recipe).times_s, []
    for batch in (windows[at : at + _BATCH] for at in range(0, len(windows), _BATCH)):
        rows = judge.probabilities(source.rows_at(judge.recipe, batch))
        verdicts = zip(times_s[batch].tolist(), rows.argmax(axis=1).tolist(), rows.max(axis=1).tolist(), strict=True)
        predictions += [Prediction(t, "", judge.labels[best], confidence) for t, best, confidence in verdicts]
    return predictions


def _given(stretches: list[list[Prediction]], label: str, setting: Setting) -> list[float]:
    dwells = ((Dwell([label], *setting), stretch) for stretch in stretches)
    return [prediction.t for dwell, stretch in dwells for prediction in stretch if dwell.update(prediction)]


def _add_hits(
    commands: Commands, source: Source, trials: list[Annotation], given: dict[str, list[float]], window_s: float
) -> None:
    """A command is in time for as long as its window still holds some of the trial."""
    spellings = {label.casefold(): label for label in given}
    for trial in trials:
        label, end_s = spellings.get(trial.text.casefold(), trial.text), trial.onset_s + trial.duration_s
        times_s = given.get(label, [])
        if bisect_left(times_s, trial.onset_s) < bisect_left(times_s, end_s + window_s):
            commands.add_hit(label)
        else:
            commands.add_miss(label, source, trial.onset_s, end_s)


def _add_false(
    commands: Commands, source: Source, given: dict[str, list[float]], recipe: Recipe, dwell_s: float
) -> None:
    training = training_of(recipe)
    label_of = {text: training.label_of(text) or "" for text in {note.text for note in source.recording.annotations}}
    for label, times_s in given.items():
        own = [note for note in source.recording.annotations if label_of[note.text].casefold() == label.casefold()]
        begun = np.sort([note.onset_s for note in own]).searchsorted(times_s, "right")
        over = np.sort([note.onset_s + note.duration_s + recipe.window_s for note in own]).searchsorted(
            times_s, "right"
        )
        commands.count(label)
        for t in np.array(times_s)[begun == over].tolist():
            commands.add_false(label, source, t - dwell_s - recipe.window_s, t)
