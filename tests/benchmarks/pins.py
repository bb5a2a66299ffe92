"""What the pins cost a parked chair: the daemon on the real libraries over a mock chip, beside a dry run.

All three run at the same time, locked, each with a simulated MindWave wearer, on the default wheelchair's wiring.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from blinkpilot.events import Ready
from tests.benchmarks.daemon import spent
from tests.benchmarks.harness import print_table
from tests.fakes.chip import Chip
from tests.fakes.live_chair import HEARTBEAT, MOTOR_PINS, LiveChair
from tests.fakes.waiting import wait_until

SETTLE_S = 5.0  # the tones of connecting have ended by then
RUNS = {
    "Dry run": ("", "--dry-run"),
    "lgpio": ('outputs.pin_library = "lgpio"',),
    "RPi.GPIO": ('outputs.pin_library = "RPi.GPIO"',),
}


def start(folder, run, stack):
    folder.mkdir()
    chip = Chip(folder)
    chair = stack.enter_context(LiveChair(folder, *run, env=chip.env)).plug().wear()
    wait_until(lambda: any(isinstance(event, Ready) for event in chair.printed()))
    return chair, chip


def count(chair, chip):
    """CPU seconds, wake-ups, and writes to the motors' pins."""
    return *spent(chair.process.pid), sum(chip.line(pin).writes for pin in (*MOTOR_PINS, HEARTBEAT))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of measuring")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        chairs = [start(Path(folder, str(place)), run, stack) for place, run in enumerate(RUNS.values())]
        time.sleep(SETTLE_S)
        before = [count(*chair) for chair in chairs]
        time.sleep(seconds)
        after = [count(*chair) for chair in chairs]
    rates = [[(b - a) / seconds for a, b in zip(*pair, strict=True)] for pair in zip(before, after, strict=True)]
    print_table(
        ["Pins", "Share of a core", "Against the dry run", "Wake-ups a second", "Motor pin writes a second"],
        [
            [name, f"{100 * cpu:.2f} %", f"{cpu / rates[0][0]:.2f}×", f"{wakes:.0f}", f"{writes:.0f}"]
            for name, (cpu, wakes, writes) in zip(RUNS, rates, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
