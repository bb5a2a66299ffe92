"""`blinkpilot convert`: any recording to EDF+, BDF+ or CSV."""

import argparse
import sys
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.arguments import add_hint_arguments, hints_from, open_noting
from blinkpilot.files.csv_writer import write_csv
from blinkpilot.files.edf.writer import check_output, write_edf

EXAMPLE = "blinkpilot convert session.csv -o session.edf"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="ends in .edf, .bdf or .csv")
    parser.add_argument("--overwrite", action="store_true", help="replace the output if it exists")
    add_hint_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    written, suffix = args.output, args.output.suffix.lower()
    if suffix not in (".edf", ".bdf", ".csv"):
        raise BlinkpilotError(f"{written} must end in .edf, .bdf or .csv, which chooses the format.")
    check_output(written, overwrite=args.overwrite)
    recording = open_noting(args.file, hints_from(args))
    if suffix == ".csv":
        write_csv(written, recording)
    else:
        written = write_edf(written, recording, overwrite=args.overwrite)
        if changed := [name for name in recording.info.channels if len(name) > 16 or not name.isascii()]:
            print(f"An EDF name has 16 ASCII letters at most, which changed {', '.join(changed)}.", file=sys.stderr)
    reason = "" if written == args.output else " (BDF+: EDF's 16 bits are too few for this signal's range)"
    print(f"Wrote {written}{reason}.", file=sys.stderr)
