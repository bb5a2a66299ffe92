"""`blinkpilot deploy`."""

import argparse
import sys
from pathlib import Path

from blinkpilot.device.installation import CONFIG_HELP
from blinkpilot.device.receiving import receive_bundle
from blinkpilot.device.sending import send_bundle

EXAMPLE = "blinkpilot deploy alex.bundle pi@chair.local"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE")
    parser.add_argument("host", metavar="HOST", help="as ssh takes it: pi@chair.local, or ssh://pi@chair.local:2222")
    parser.add_argument("--config", type=Path, metavar="FILE", help=f"a path on the device; {CONFIG_HELP}")
    parser.add_argument("--receive", action="store_true", help=argparse.SUPPRESS)  # the half that ssh runs


def execute(args: argparse.Namespace) -> None:
    if args.receive:
        print(receive_bundle(sys.stdin.buffer, args.bundle.name, args.config))
    else:
        print(f"{args.host}: {send_bundle(args.bundle, args.host, args.config)}", file=sys.stderr)
