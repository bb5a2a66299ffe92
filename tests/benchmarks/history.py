"""What a full history costs: `python -m tests.benchmarks.history`. The peer is the json module on the same lines."""

import json
import tempfile
import time
from pathlib import Path

from blinkpilot.daemon.historian import Historian
from blinkpilot.events import Drive
from blinkpilot.history import log
from blinkpilot.history.account import days, happenings


def least_s(work, times):
    def once():
        began_s = time.thread_time()
        work()
        return time.thread_time() - began_s

    return min(once() for _ in range(times))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ride = [log.now("motion", "forward", flight=123), log.now("stop", "blinks", seconds=3.21)]
        for _ in range(500):
            log.append(folder, ride * 100)
        files = list((folder / log.FOLDER).iterdir())
        print(
            f"a full log: {sum(path.stat().st_size for path in files) / 1e6:.1f} MB, {len([*log.read(folder)])} entries"
        )
        peer_s = least_s(lambda: [json.loads(line) for path in files for line in path.read_bytes().splitlines()], 3)
        own_s = least_s(lambda: days(happenings(log.read(folder))), 3)
        print(f"reading, dating and summing it up: {own_s:.2f} s of CPU, {own_s / peer_s:.2f} times json.loads alone")
        historian = Historian(folder, False, False, print)
        loop_s = least_s(lambda: historian.hear([Drive(0, "forward"), Drive(1, "stop")]), 100)
        peer_s = least_s(lambda: log.append(folder, ride), 100)
        historian.close()
        print(f"a motion, in the control loop: {loop_s * 1e6:.0f} µs, {loop_s / peer_s:.2f} times writing it there")


if __name__ == "__main__":
    main()
