"""`blinkpilot keyboard`: the wearer's gestures as a tablet's keys."""

import argparse
import asyncio
from pathlib import Path

from blinkpilot.bridges.keyboard.gadget import make_gadget
from blinkpilot.bridges.keyboard.service import Service
from blinkpilot.config import load_config

EXAMPLE = "blinkpilot keyboard --config deploy/examples/tablet.toml"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="the daemon's; default: the wheelchair profile")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--prepare", action="store_true", help="as root, make the USB keyboard if it is set, and exit")
    instead.add_argument("--release", action="store_true", help="release any key that a crash left down, and exit")


def execute(args: argparse.Namespace) -> None:
    config = load_config(args.config)
    if not args.prepare:
        asyncio.run(Service(config).release() if args.release else Service(config).run())
    elif config.keyboard.usb:
        make_gadget(config.keyboard.name)
