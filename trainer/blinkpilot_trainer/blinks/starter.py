"""Rebuilds the starter model: `python -m blinkpilot_trainer.blinks.starter DATA_FOLDER`, or `make starter`.

It is fitted only to the simulator and to the two open sets named in OPEN_SETS, and leaves out a third of their
people so that it can be measured on them.
"""

import argparse
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from blinkpilot.files import open_recording
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.recogniser import NO_GESTURE
from blinkpilot.gestures.run_features import NAMES
from blinkpilot.gestures.runs import Run
from blinkpilot.models.bundle import STARTER_PATH, Bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.frontend import blink_columns
from blinkpilot.pipeline.resample import Resampler
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats
from blinkpilot_trainer.blinks import crowd
from blinkpilot_trainer.blinks.examples import examples, find_runs, labelled_runs
from blinkpilot_trainer.blinks.fitting import as_table, fit_runs
from blinkpilot_trainer.classifiers import Indices, Rows
from blinkpilot_trainer.data.fingerprint import fingerprint
from blinkpilot_trainer.recipes import load_recipe

OPEN_SETS = ("idle/muse", "eyes")
_SIMULATED_PEOPLE, _SEED = 300, 0
_BLINK = BlinkSettings()
_LATELY = ("lone_lately", "crowded_lately")
# Hidden from the model: real deliberate blinks differ in these far more than simulated or spliced ones.
_TOO_TIDY = ("width_spread", "likeness", "detour")
_RHYTHM_SLACK = 3.0  # and their rhythm may be this many times as uneven


def is_held_out(person: str | None) -> bool:
    return zlib.crc32((person or "").encode()) % 3 == 0


def build_starter(recordings: list[Recording], simulated_people: int = _SIMULATED_PEOPLE) -> Bundle:
    recipe, rng = load_recipe("blink"), np.random.default_rng(_SEED)
    labelled = examples(recipe, crowd.simulated_crowd(simulated_people, _SEED), _BLINK)
    labelled += examples(recipe, crowd.ordinary_crowd(simulated_people // 6, _SEED), _BLINK)
    for recording in tqdm(recordings, unit="file", disable=None):
        labelled += _from_real(recipe, recording, rng)
    return fit_runs(
        recipe,
        *_balanced(*as_table(labelled), rng),
        _SEED,
        trained_on=tuple(map(fingerprint, recordings)),
        people=tuple(sorted({recording.person or "" for recording in recordings})),
    )


def _balanced(rows: Rows, meant: Indices, rng: np.random.Generator) -> tuple[Rows, Indices]:
    """Makes up for what splicing cannot give.

    A gesture is spliced only where the recording leaves room, but a wearer tries again however busy their eyes have
    been. So each retry is added once more, with the recent blinking of a natural burst. And wearers are told to
    pause first, so a gesture after a pause counts twice.
    """
    column = dict(zip(NAMES, rows.T, strict=True))
    several = column["count"] > 1
    gestures, natural = several & (meant == 1), rows[several & (meant == 0)]
    retries, lately = rows[gestures & (column["repeats"] > 0.6)], [NAMES.index(name) for name in _LATELY]
    retries[:, lately] = natural[rng.integers(len(natural), size=len(retries))][:, lately]
    paused = rows[gestures & (column["quiet_before"] > 1) & (column["lone_lately"] <= 3)]
    rows = np.concatenate((rows, retries, paused))
    meant = np.concatenate((meant, np.ones(len(rows) - len(meant), np.intp)))
    rows[:, [NAMES.index(name) for name in _TOO_TIDY]] = 0
    rows[meant == 1, NAMES.index("gap_spread")] *= rng.uniform(1, _RHYTHM_SLACK, meant.sum())
    return rows, meant


def blink_wave(recording: Recording, rate_hz: float) -> Floats:
    """The recording's blink channel at `rate_hz`, turned so that blinks go up."""
    columns, sign = blink_columns(recording.info, _BLINK)
    wave = sign * recording.samples()[:, columns].mean(axis=1)
    return Resampler(recording.info.rate_hz, rate_hz, lobes=8).push(wave[None])[0]


def _from_real(recipe: Recipe, recording: Recording, rng: np.random.Generator) -> Iterator[tuple[Run, bool]]:
    """What it holds by nature, to refuse, and gestures spliced into it, to accept; also as a MindWave would see it."""
    rate_hz = recipe.rate_hz
    eyes_closed = any(note.text == "eyes_closed" for note in recording.annotations)
    real = blink_wave(recording, rate_hz)
    for wave in (real, crowd.as_mindwave(real, rate_hz, rng)):
        no_blinks = [Annotation(0.0, recording.seconds, NO_GESTURE)]
        natural = crowd.as_recording(wave, rate_hz, no_blinks if eyes_closed else None)
        runs = find_runs(recipe, natural, _BLINK)
        yield from labelled_runs(runs, natural)
        if not eyes_closed:
            yield from examples(recipe, [crowd.spliced(wave, rate_hz, runs, crowd.random_traits(rng), rng)], _BLINK)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the starter blink model.")
    parser.add_argument("data", type=Path, help=f"the folder that holds {' and '.join(OPEN_SETS)}")
    parser.add_argument("-o", "--output", type=Path, default=STARTER_PATH)
    args = parser.parse_args()
    sets = [sorted((args.data / name).glob("*.edf")) for name in OPEN_SETS]
    if not all(sets):
        sys.exit(f"{args.data} lacks EDF files in {' or '.join(OPEN_SETS)}. See docs/blinks.md for their sources.")
    recordings = [open_recording(path) for paths in sets for path in paths]
    build_starter([each for each in recordings if not is_held_out(each.person)]).save(args.output)
    print(f"wrote {args.output} ({args.output.stat().st_size >> 10} kB)")


if __name__ == "__main__":
    main()
