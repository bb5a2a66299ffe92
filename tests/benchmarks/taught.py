"""Taught gestures on real recordings: `python -m tests.benchmarks.taught`."""

import time
from statistics import median

import numpy as np

from blinkpilot.files import open_recording
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.gestures.teaching import examine
from blinkpilot_trainer.training.job import Job
from tests.benchmarks.harness import data_folder, print_table
from tests.fakes.taught import taught

COLUMNS = ["Found", "Median delay", "False", "An hour"]


def opened(pattern):
    return [open_recording(path) for path in sorted(data_folder("cued").glob(pattern))]


def cells(found, other):
    hours = other.other_s / 3600
    delay = f"{median(found.delays_s):.2f} s" if found.hits else "-"
    return [f"{found.hits} of {found.made}", delay, f"{other.false} in {hours:.2f} h", f"{other.false / hours:.1f}"]


def across_people():
    idle = opened("idle/muse/*.edf")
    for teacher, other in (("k1", "k2"), ("k2", "k1")):
        for files in (f"{teacher}-2.edf", f"{teacher}-*.edf"):
            bundle = taught(*opened(f"cued/muse/{files}")).bundle
            scores = (
                examine(bundle, each, Job()).scores["long_blink"] for each in (opened(f"cued/muse/{other}-*"), idle)
            )
            yield [files, other, *cells(*scores)]


def within_a_person():
    for files in ("cyton/o1-*", "other/u1-*", "cyton/f1-*", "muse/x1-*"):
        for name, score in taught(*opened(f"cued/{files}")).scores.items():
            yield [files, name, *cells(score, score)]


def cost():
    """CPU for each second of signal, pushed 12 samples at a time as a Muse sends it."""
    [recording] = opened("idle/muse/e1-000.edf")
    pieces = np.array_split(recording.samples(), round(recording.seconds * 256 / 12))
    for bundle in (load_bundle(), taught(*opened("cued/muse/k1-2.edf")).bundle):
        recogniser, began_s = start_recogniser(bundle, recording.info, BlinkSettings()), time.process_time()
        for piece in pieces:
            recogniser.push(piece)
        yield (time.process_time() - began_s) / recording.seconds


if __name__ == "__main__":
    blink_s, gesture_s = cost()
    print(f"A long blink costs {1000 * gesture_s:.1f} ms a second, {gesture_s / blink_s:.1f} times the blink model.\n")
    print_table(["Files", "Gesture, in thirds kept back", *COLUMNS], within_a_person())
    print_table(["Taught on", "Long blinks of; false in idle/muse", *COLUMNS], across_people())
