"""Training at its usual size and at ten times that: python -m tests.benchmarks.scaling [CASE...]

Each size is trained in a process of its own, on simulated recordings, after a small run that pays for the imports
and for the simulated wearers. It fails if the processor time or the peak memory that training adds grows faster than
the data. It needs Linux.
"""

import argparse
import ctypes
import gc
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.needs import with_channels_found
from blinkpilot_trainer.data.trials import LABELS
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.training.train import train
from tests.benchmarks.harness import print_table
from tests.fakes.rhythms import EYES, GAME, STAGES, rhythmic

GROWTH, NOISE = 10, 1.25  # either figure varies by about a quarter on a shared machine


def blinks(seed, minutes):
    labels = np.random.default_rng(seed).permutation(LABELS * round(4 * minutes)).tolist()
    return simulated_recording(labels, seed=seed, every_s=3.0, idle_s=12 * minutes)


def turns(scene, turn_s):
    return lambda seed, minutes: rhythmic(scene, seed, turn_s, round(60 * minutes / turn_s / len(scene[1])))


# case: (recipe, maker, files, minutes of each, whether it is the files that multiply or their length)
CASES = {
    "blink": ("blink", blinks, 1, 4, False),
    "blink-stats": ("blink-stats", blinks, 1, 4, False),
    "eye-state": ("eye-state", turns(EYES, 15), 5, 2, True),
    "motor": ("motor", turns(GAME, 5), 1, 5, False),
    "motor-cnn": ("motor-cnn", turns(GAME, 5), 1, 5, False),
    "sleep": ("sleep", turns(STAGES, 90), 1, 60, False),
}


def fit(name, recordings):
    recipe = with_channels_found(load_recipe(name), recordings)[0]
    train(recipe, build_dataset(recipe, recordings))


def memory_mb(key):
    return int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measure(case, times):
    """(processor seconds, peak MB over what the process held before)"""
    name, make, files, minutes, more_files = CASES[case]
    fit(name, [make(999, minutes / 4)])
    files, minutes = (files * times, minutes) if more_files else (files, minutes * times)
    recordings = [make(seed, minutes) for seed in range(files)]
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or freed memory would hide what is used next
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    began_s, before_mb = time.process_time(), memory_mb("VmRSS")
    fit(name, recordings)
    return time.process_time() - began_s, memory_mb("VmHWM") - before_mb


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    rows, too_fast = [], []
    for case in parser.parse_args().cases or CASES:
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            usual, large = pool.map(measure, [case] * 2, (1, GROWTH))
        _, _, files, minutes, more_files = CASES[case]
        size = f"{files} × {minutes} min, then {'more files' if more_files else 'longer'}"
        pairs = list(zip(usual, large, strict=True))
        rows.append((f"`{case}`", size, *(f"{a:.1f}, then {b:.1f} ({b / a:.1f} times)" for a, b in pairs)))
        too_fast += [case] if any(b > NOISE * GROWTH * a for a, b in pairs) else []
    print_table(("Recipe", "Size", "CPU (s)", "Peak memory added (MB)"), rows)
    if too_fast:
        sys.exit(f"these grow faster than their data: {', '.join(too_fast)}")


if __name__ == "__main__":
    main()
