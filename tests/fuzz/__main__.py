"""Fuzzes each decoder and reader with atheris: `python -m tests.fuzz [--seconds S] [TARGET ...]`.

Inputs that reach new code are kept for the next run. One that fails is saved beside them, to be made into a test.
"""

import argparse
import io
import multiprocessing
import os
import re
import sys
import tempfile
import warnings
from contextlib import redirect_stderr
from functools import partial
from importlib import import_module
from pathlib import Path

import atheris

MEMORY_MB, INPUT_SECONDS, INPUT_BYTES = 1024, 20, 16_384

with redirect_stderr(io.StringIO()), atheris.instrument_imports(include=["blinkpilot"]):  # it lists each module
    from blinkpilot.files.formats import FORMATS
    from tests.fuzz.targets import TARGETS

    for module in FORMATS:
        import_module(f"blinkpilot.files.{module}")


def fuzz(name, seconds, folder, scratch):
    """Runs in a process of its own, which libFuzzer ends."""
    target, seeds = TARGETS[name]
    for number, seed in enumerate(seeds):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    os.dup2(log := os.open(folder / "log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
    os.dup2(log, 2)
    warnings.simplefilter("error", RuntimeWarning)  # NumPy's warnings would reach the user's terminal
    caps = [f"-max_total_time={seconds}", f"-timeout={INPUT_SECONDS}", f"-rss_limit_mb={MEMORY_MB}"]
    caps += [f"-max_len={INPUT_BYTES}", f"-artifact_prefix={folder}/", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], str(folder / "corpus"), *caps], partial(target, scratch))
    atheris.Fuzz()


def passes(name, seconds, folder):
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        process = multiprocessing.get_context("fork").Process(target=fuzz, args=(name, seconds, folder, Path(scratch)))
        process.start()
        process.join()
    runs = re.findall(r"number_of_executed_units: (\d+)", (folder / "log").read_text(errors="replace")) or ["0"]
    verdict = f"FAILED: see {folder / 'log'}" if process.exitcode else "no fault"
    print(f"{name:<14}{int(runs[-1]):>10,} inputs  {verdict}", flush=True)
    return not process.exitcode


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"default: all of {', '.join(TARGETS)}")
    parser.add_argument("--seconds", type=int, default=30, help="for each target (default: 30)")
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz"), help="for inputs and logs")
    args = parser.parse_args()
    if unknown := set(args.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(sorted(unknown))}")
    results = [passes(name, max(1, args.seconds), args.folder / name) for name in args.targets or TARGETS]
    sys.exit(not all(results))


main()
