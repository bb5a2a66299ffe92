"""`blinkpilot record`: a headset's signal to EDF+, freely or with cues."""

import argparse
from pathlib import Path

from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.limits import MAX_HOURS
from blinkpilot.recording.cues import BLINKS, ORDERS, Cue, cue_plan
from blinkpilot.recording.guided import record_guided

EXAMPLE = "blinkpilot record -o session.edf --source muse:Muse-1A2B --cues"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="ends in .edf or .bdf")
    parser.add_argument("--overwrite", action="store_true", help="replace the output if it exists")
    parser.add_argument("--config", type=Path, metavar="FILE", help="its [source] is used")
    parser.add_argument("--source", help="KIND:WHERE, such as muse:Muse-1A2B, cyton:/dev/ttyUSB0 or sim:")
    parser.add_argument("--person", metavar="CODE", help="who wears the headset; training splits by this")
    parser.add_argument("--seconds", type=float, metavar="S", help="default: 80 with cues, else until Ctrl-C")
    cues = parser.add_argument_group("cues")
    cues.add_argument(
        "--cues", nargs="?", const=",".join(BLINKS), metavar="A,B", help="cue these classes; alone: %(const)s"
    )
    cues.add_argument("--every", type=float, metavar="S", help="from one cue to the next; default: 2")
    cues.add_argument("--order", choices=ORDERS, help="default: shuffled")


def execute(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() not in (".edf", ".bdf"):
        raise BlinkpilotError(f"{args.output} must end in .edf or .bdf. For CSV, use `blinkpilot convert` afterwards.")
    if args.seconds is not None and not 0 < args.seconds <= MAX_HOURS * 3600:
        raise BlinkpilotError(f"--seconds must be above 0, and at most {MAX_HOURS * 3600} ({MAX_HOURS} hours).")
    source, plan = load_config(args.config).overridden(source=args.source).source, _plan(args)
    record_guided(source, args.output, plan, None if plan else args.seconds, args.person, args.overwrite)


def _plan(args: argparse.Namespace) -> tuple[Cue, ...]:
    if args.cues is None:
        if args.every is not None or args.order:
            raise BlinkpilotError("--every and --order arrange cues. Add --cues, or leave them out.")
        return ()
    given = {"seconds": args.seconds, "every_s": args.every, "order": args.order}
    labels = [label.strip() for label in args.cues.split(",")]
    return cue_plan(labels, **{name: value for name, value in given.items() if value is not None})
