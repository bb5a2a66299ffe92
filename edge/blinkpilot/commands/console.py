"""`blinkpilot console`: the page for a phone or a browser."""

import argparse
import asyncio
from pathlib import Path

from blinkpilot.console.access import access_for
from blinkpilot.console.context import Context
from blinkpilot.console.service import serve, show_pairing
from blinkpilot.errors import BlinkpilotError

EXAMPLE = "blinkpilot console --source sim:"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="the daemon's; default: the wheelchair profile")
    parser.add_argument("--source", help="run alone on KIND:WHERE, such as sim:, touching no pin")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="0.0.0.0 admits paired phones; default: this machine only",
    )
    parser.add_argument("--port", type=int, default=8750, metavar="N", help="default: %(default)s; 0 takes a free one")
    parser.add_argument("--pair", action="store_true", help="show the QR code that pairs a phone, and exit")


def execute(args: argparse.Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise BlinkpilotError(f"there is no port {args.port}. Give --port a number up to 65535.")
    if not args.host:
        raise BlinkpilotError("--host is empty. Give an address, such as 0.0.0.0 for every network.")
    context = Context(args.config, play=(args.source or "").strip().lower().startswith(("sim", "file")))
    access = access_for(args.host, context.data_path)
    if args.pair:
        show_pairing(access, args.port)
        return 0
    return asyncio.run(serve(context, access, args.port, args.source))
