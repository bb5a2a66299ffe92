"""From recordings to a bundle of gestures: test on parts that are kept back, then learn from everything."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np
from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.gestures.taught import Spotter, shapes_of
from blinkpilot.gestures.taught_shapes import SPAN, Shape
from blinkpilot.gestures.taught_traces import FRAME
from blinkpilot.models import rest_test
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.models.recipe import BLINK_CHANNEL, Part, Recipe
from blinkpilot.stream import channel_key
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.fingerprint import fingerprint, was_seen
from blinkpilot_trainer.gestures.fitting import Learnt, Thresholds, learn
from blinkpilot_trainer.gestures.ordinary import blink_rows, ordinary_blinking
from blinkpilot_trainer.gestures.takes import Mask, Take, names_to_learn, take_of
from blinkpilot_trainer.gestures.testing import Score, Witness, faulty_frames, folds_of
from blinkpilot_trainer.recipes.training import training_of
from blinkpilot_trainer.training.job import Job

NOTHING = "no gesture"  # the model's first label
_MOST_CHANNELS = 64
_SLICE = 1 << 14  # frames


@dataclass(frozen=True)
class Lesson:
    command: str
    bundle: Bundle
    scores: dict[str, Score]
    tested_on: str
    warnings: tuple[str, ...] = ()

    @property
    def recipe(self) -> Recipe:
        return self.bundle.recipe


def teach(recipe: Recipe, recordings: Sequence[Recording], job: Job) -> Lesson:
    if recipe.hop % FRAME:
        raise BlinkpilotError(f"recipe '{recipe.name}' needs a hop that is a multiple of {FRAME}. Change it.")
    recordings, prints, notes = _without_copies(recordings)
    names, rare = names_to_learn(recipe, recordings)
    recipe = replace(recipe, channels=_channels(recipe, recordings))
    takes = _takes(recipe, recordings, names, job)
    pupil = _Pupil(recipe, names, takes, job)
    learnt = pupil.learn([np.ones(len(take.times), bool) for take in takes])
    if unseen := [name for name in names if name not in learnt]:
        raise BlinkpilotError(
            f"nothing in the signal shows '{unseen[0]}'. Check the headset's contact, and make the gesture firmly, "
            "once for each cue, in under two and a half seconds."
        )
    fitted = _as_fitted(recipe, [each.shape for each in learnt.values()])
    people = {take.recording.person for take in takes if any(each.label in names for each in take.tries)}
    tested_on, scores = pupil.test(_witnesses(fitted, takes, people))
    tests = {name: score.rest_test(len(people)) for name, score in scores.items()}
    job.progress("fitting", 0, 1)
    bundle = make_bundle(
        fitted,
        Thresholds(tuple(each.least_fit for each in learnt.values())),
        (NOTHING, *names),
        np.random.default_rng(0).uniform(0.5, 1, (50, len(names))).astype(np.float32),
        scores={rest_test.KEY: msgspec.to_builtins(tests)},
        unfit=_too_deaf(scores),
        trained_on=tuple(prints),
        people=tuple(sorted(filter(None, people))),
    )
    return Lesson("train", bundle, scores, tested_on, (*notes, *rare))


def examine(bundle: Bundle, recordings: Sequence[Recording], job: Job) -> Lesson:
    """Scores a bundle on recordings, leaving out those that it learnt from."""
    seen = [each for each in recordings if was_seen(each, bundle.manifest.trained_on)]
    if len(seen) == len(recordings):
        raise BlinkpilotError("the model was trained on every one of these recordings. Give it new ones.")
    names, recipe = bundle.taught, bundle.recipe
    takes = _takes(recipe, [each for each in recordings if each not in seen], names, job)
    scores = {name: Score() for name in names}
    for witness in _witnesses(recipe, takes, set()):
        _listen(witness, shapes_of(bundle), bundle.model, names, scores, np.ones(len(witness.take.times), bool))
    warnings = tuple(f"{each.path} is left out, since the model was trained on it." for each in seen)
    return Lesson("evaluate", bundle, scores, "recordings that it had not learnt from", warnings)


class _Pupil:
    def __init__(self, recipe: Recipe, names: list[str], takes: list[Take], job: Job) -> None:
        self._recipe, self._names, self._takes, self._job = recipe, names, takes, job
        info = next(take.recording.info for take in takes if take.tries)
        self._blink_rows = blink_rows(recipe, info, job.blink)
        self._ordinary = take_of(ordinary_blinking(recipe, info, job.blink, job.seed), recipe)

    def learn(self, used: Sequence[Mask]) -> dict[str, Learnt]:
        parts = [*zip(self._takes, used, strict=True)]
        learnt = {name: learn(self._recipe, name, parts, self._ordinary, self._blink_rows) for name in self._names}
        return {name: each for name, each in learnt.items() if each}

    def test(self, witnesses: list[Witness]) -> tuple[str, dict[str, Score]]:
        scores = {name: Score() for name in self._names}
        tested_on, folds = folds_of(self._takes, self._names, training_of(self._recipe).folds or 3)
        for number, tested in enumerate(folds):
            self._job.progress("testing", number, len(folds))
            learnt = self.learn([~each for each in tested])
            model = OnnxModel(Thresholds(tuple(each.least_fit for each in learnt.values()) or (1.0,)).to_onnx())
            for witness, frames in zip(witnesses, tested, strict=True):
                _listen(witness, [each.shape for each in learnt.values()], model, list(learnt), scores, frames)
        return tested_on, scores


def _listen(
    witness: Witness,
    shapes: list[Shape],
    model: OnnxModel,
    names: Sequence[str],
    scores: dict[str, Score],
    tested: Mask,
) -> None:
    """Runs the live code over the stretch that holds the tested frames."""
    found, frames = [], np.flatnonzero(tested)
    if shapes and len(frames):
        start = max(int(frames[0]) - 2 * SPAN, 0)
        spotter, traces = Spotter(shapes, model), witness.take.traces[..., start : frames[-1] + SPAN]
        for at in range(0, traces.shape[2], _SLICE):
            for frame, find in spotter.push(traces[..., at : at + _SLICE]):
                moved = find._replace(first=find.first + start, last=find.last + start)
                found.append((names[find.label], frame + start, moved))
    witness.count(scores, found, tested)


def _without_copies(recordings: Sequence[Recording]) -> tuple[list[Recording], list[str], list[str]]:
    """A copy would be tested on its original, and would count its rest twice."""
    kept, prints, notes = [], list[str](), []
    for each in recordings:
        if prints and was_seen(each, prints):
            notes.append(f"{each.path} is left out, since it repeats the signal of another recording.")
        else:
            kept.append(each)
            prints.append(fingerprint(each))
    return kept, prints, notes


def _channels(recipe: Recipe, recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Those that were asked for, or else all that the recordings share."""
    if recipe.channels != (BLINK_CHANNEL,):
        return recipe.channels
    shared = set.intersection(*({channel_key(name) for name in each.info.channels} for each in recordings))
    if not shared:
        raise BlinkpilotError("the recordings have no channel in common. Give recordings from one kind of headset.")
    return tuple(name for name in recordings[0].info.channels if channel_key(name) in shared)[:_MOST_CHANNELS]


def _takes(recipe: Recipe, recordings: Sequence[Recording], names: Sequence[str], job: Job) -> list[Take]:
    takes = []
    for number, recording in enumerate(recordings):
        job.progress("reading", number, len(recordings))
        takes.append(take_of(recording, recipe, names))
    return takes


def _witnesses(recipe: Recipe, takes: list[Take], people: set[str | None]) -> list[Witness]:
    """Other people's signal is not checked for faults: it counts towards no rest test."""
    return [
        Witness(take, faulty_frames(take, take.recording.info.find(recipe.channels)), True)
        if take.recording.person in people
        else Witness(take, np.zeros(len(take.times), bool), False)
        for take in takes
    ]


def _as_fitted(recipe: Recipe, shapes: list[Shape]) -> Recipe:
    """With only the signals and channels that are used, as the others would cost work and could cause faults."""
    signals = sorted({shape.signal for shape in shapes})
    rows = sorted({row for shape in shapes for row in shape.channels})
    shapes = [
        replace(shape, signal=signals.index(shape.signal), channels=tuple(map(rows.index, shape.channels)))
        for shape in shapes
    ]
    return replace(
        recipe,
        channels=tuple(recipe.channels[row] for row in rows),
        signals=tuple(recipe.signals[index] for index in signals),
        features=(Part("shapes", {"shapes": msgspec.json.decode(msgspec.json.encode(shapes))}),),
    )


def _too_deaf(scores: dict[str, Score]) -> str | None:
    poor = (f"it found only {s.hits} of {s.made} of '{name}'" for name, s in scores.items() if 2 * s.hits < s.made)
    return next(poor, None)
