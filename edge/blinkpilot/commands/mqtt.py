"""`blinkpilot mqtt`: the chair in Home Assistant, or in anything else that speaks MQTT."""

import argparse
import asyncio
import sys
from pathlib import Path

from blinkpilot.bridges.mqtt.access import load_access
from blinkpilot.bridges.mqtt.service import Service
from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError

EXAMPLE = "blinkpilot mqtt --config deploy/examples/home.toml --password-file ~/mqtt-password"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", required=True, help="the daemon's, with an [mqtt] table")
    parser.add_argument("--password-file", type=Path, metavar="FILE", help="holds the broker's password alone")
    parser.add_argument("--check", action="store_true", help="say what it would connect to, and exit")


def execute(args: argparse.Namespace) -> None:
    config = load_config(args.config)
    if not config.mqtt.broker:
        raise BlinkpilotError(f"{args.config} names no MQTT broker. To use one, add [mqtt] as in docs/home.md.")
    access = load_access(config.mqtt, args.config.parent, args.password_file)
    if args.check:
        user = f"as {access.username}" if access.username else "with no user name"
        line = f"{config.mqtt.name}: {access.host}, port {access.port}, {user}, {'with' if access.tls else 'no'} TLS"
        print(line.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding))
    else:
        asyncio.run(Service(config, access).run())
