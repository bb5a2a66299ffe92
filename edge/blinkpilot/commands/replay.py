"""`blinkpilot replay`: what the daemon would decide on recordings. It touches no pin."""

import argparse
import sys
from functools import partial
from pathlib import Path

from blinkpilot.daemon.printer import EventText
from blinkpilot.files.arguments import add_hint_arguments, open_all
from blinkpilot.session.replay import Replayer


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="recordings or flight records; each starts afresh")
    parser.add_argument("--config", type=Path, metavar="FILE", help="default: the wheelchair profile")
    parser.add_argument("--model", metavar="BUNDLE", help="default: the configured one, or the starter blink model")
    parser.add_argument("--json", action="store_true", help="print each event as one line of JSON")
    add_hint_arguments(parser)


def execute(args: argparse.Namespace) -> None:
    replayer = Replayer(args.config, args.model, partial(print, file=sys.stderr))
    # Every file is checked before the first event is printed.
    replays = [(recording.path, replayer.prepare(recording)) for recording in open_all(args)]
    as_given = {Path(name): name for name in args.files}
    for path, events in replays:
        text = EventText(args.json, file=as_given.get(path, str(path)))
        if not args.json and len(replays) > 1:
            print(f"{path}:")
        for line in filter(None, map(text.line, events)):
            print(line, flush=True)
