"""`blinkpilot stop`. It imports neither NumPy nor the models, so that it starts at once."""

import argparse
import sys
from pathlib import Path

from blinkpilot.device.installation import CONFIG_HELP
from blinkpilot.device.stopping import stop_everything

EXAMPLE = "blinkpilot stop"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help=CONFIG_HELP)


def execute(args: argparse.Namespace) -> None:
    print(*stop_everything(args.config), sep="\n", file=sys.stderr)
