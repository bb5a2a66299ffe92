"""`blinkpilot run`: the daemon."""

import argparse
from pathlib import Path

from blinkpilot.daemon.loading import Options
from blinkpilot.daemon.service import serve

EXAMPLE = "blinkpilot run --source sim:drive --dry-run"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="default: the wheelchair profile")
    parser.add_argument("--source", help="KIND:WHERE, such as thinkgear:AA:BB:CC:DD:EE:FF, file:PATH or sim:drive")
    parser.add_argument("--model", metavar="BUNDLE", help="default: the configured one, or the starter blink model")
    parser.add_argument("--dry-run", action="store_true", help="do everything but touch pins")
    parser.add_argument("--json", action="store_true", help="print each event as one line of JSON")
    parser.add_argument("--play", action="store_true", help=argparse.SUPPRESS)  # for `console --source sim:`


def execute(args: argparse.Namespace) -> None:
    serve(Options(args.config, args.source, args.model, args.dry_run or args.play, args.json, args.play))
