"""`blinkpilot doctor`."""

import argparse
import signal
import sys
from collections.abc import Iterable
from pathlib import Path

from blinkpilot.device.doctor import examine
from blinkpilot.device.findings import Finding
from blinkpilot.device.guided import GuidedTest
from blinkpilot.device.installation import CONFIG_HELP, load_device_config
from blinkpilot.device.terminal import Terminal
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.rig import Rig

EXAMPLE = "blinkpilot doctor --test-outputs"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help=CONFIG_HELP)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--source", metavar="SOURCE", help="try this headset instead of the configured one")
    choice.add_argument(
        "--test-outputs", action="store_true", help="work the stop switch and each output, wheels off the ground"
    )


def execute(args: argparse.Namespace) -> int:
    if not args.test_outputs:
        return _report(examine(args.config, args.source))
    settings = load_device_config(args.config).outputs
    if not sys.stdin.isatty():
        raise BlinkpilotError("--test-outputs needs someone at a terminal. Over ssh, use `ssh -t`.")
    # However the session ends, Ctrl-Z included, the rig must be closed rather than left running.
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP):
        signal.signal(number, signal.default_int_handler)
    with Rig(settings) as rig:
        if failure := rig.inputs().failure:
            raise BlinkpilotError(failure)
        return _report(GuidedTest(settings, rig, Terminal()).run())


def _report(findings: Iterable[Finding]) -> int:
    failures = 0
    for finding in findings:
        print(finding, flush=True)
        failures += finding.verdict == "FAIL"
    print(f"\n{failures} to fix. Start with the first." if failures else "\nNothing failed.")
    return 1 if failures else 0
