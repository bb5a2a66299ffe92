"""`blinkpilot replay`: what the daemon would decide on recordings. It touches no pin."""

import argparse
import sys
from functools import partial
from pathlib import Path

from blinkpilot.daemon.printer import EventText
from blinkpilot.files.arguments import add_hint_arguments, open_all
from blinkpilot.session.replay import Replayer, Trial
from blinkpilot.session.summary import Summary

EXAMPLE = "blinkpilot replay --keep moving morning.edf"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="recordings or flight records; each starts afresh")
    parser.add_argument("--config", type=Path, metavar="FILE", help="default: the wheelchair profile")
    parser.add_argument("--model", metavar="BUNDLE", help="default: the configured one, or the starter blink model")
    parser.add_argument("--json", action="store_true", help="print each event as one line of JSON")
    parser.add_argument("--seed", type=int, metavar="N", help="other times for the prompts; default: the same each run")
    parser.add_argument(
        "--keep",
        choices=("armed", "moving"),
        help="put the chair back to this whenever it is ready, to count the starts or stops that blinks cause",
    )
    add_hint_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    replayer = Replayer(args.config, args.model, partial(print, file=sys.stderr), Trial(args.seed, args.keep))
    # Every file is checked before the first event is printed.
    replays = [(recording, replayer.prepare(recording)) for recording in open_all(args)]
    as_given = {Path(name): name for name in args.files}
    for recording, events in replays:
        path, summary = recording.path, Summary(recording.seconds, args.keep)
        text = EventText(args.json, file=as_given.get(path, str(path)))
        if not args.json and len(replays) > 1:
            print(f"{path}:")
        for event in events:
            summary.add(event)
            if line := text.line(event):
                print(line, flush=True)
        if not args.json:
            print("", *summary.lines(), sep="\n", end="\n\n" if len(replays) > 1 else "\n")
