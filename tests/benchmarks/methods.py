"""Scores the eye-state, motor and sleep methods on real recordings, beside the papers' claims.

python -m tests.benchmarks.methods [SECTION...]
"""

import argparse
import os
import sys
import time

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.benchmarks.harness import data_folder
from tests.benchmarks.method_scores import eyes, guards, motor, sleep
from tests.benchmarks.method_scores.tables import Tables

SECTIONS = {"eyes": eyes.run, "uci": eyes.run_uci, "motor": motor.run, "sleep": sleep.run, "guards": guards.run}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    folder = data_folder("eyes")
    tables = Tables()
    for name in names:
        began_s = time.process_time()
        SECTIONS[name](folder, tables)
        print(f"{name}: {time.process_time() - began_s:.0f} s of CPU", file=sys.stderr)
    print(tables)


if __name__ == "__main__":
    main()
