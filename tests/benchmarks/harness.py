"""What the benchmark scripts share."""

import os
import sys
from pathlib import Path

DATA = Path(os.environ.get("BLINKPILOT_DATA", Path(__file__).parents[3] / "shared" / "data"))


def data_folder(holding="gestures"):
    if not (DATA / holding).is_dir():
        sys.exit(f"no real recordings in {DATA}; set BLINKPILOT_DATA")
    return DATA


def print_table(headings, rows):
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, cells))} |")
    print(flush=True)
