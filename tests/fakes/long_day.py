"""`blinkpilot run` through a long day on a simulated clock: python -m tests.fakes.long_day HOURS DROPS ARGS...

Everything is real, down to the pty, except time: it moves on by one batch whenever the control loop is idle.
Each hour, a line of JSON with the process's memory and descriptors is added to hours.jsonl.
"""

import json
import os
import random
import signal
import sys
import threading
import time
import tty
from functools import partial
from pathlib import Path

import psutil

from blinkpilot.cli import main
from blinkpilot.daemon import service
from blinkpilot.headsets import mindwave
from blinkpilot.headsets.thinkgear import UV_PER_COUNT, encode_raw, encode_summary
from blinkpilot.headsets.transports import wire
from blinkpilot.simulation.synthesiser import Synthesiser, Traits
from blinkpilot.sources.link import Link, Patience
from tests.fakes.pi import boot

BATCH = 120  # samples: as many as can come at once without being late
DEVICE = Path("headset")


class Day:
    def __init__(self, hours, drops):
        self.now_s, self._hours, self._hour = 0.0, hours, 0
        self.idle = threading.Event()
        self._drops_s = [hours * 3600 * (number + 0.5) / drops for number in reversed(range(drops))]
        self._signal, self._dice = Synthesiser(Traits(artefacts_per_min=1), seed=0), random.Random(0)
        self._harm, self._batches = None, 0
        self._plug()

    def before_opening(self):
        self._harm = None
        if not DEVICE.is_symlink():
            self._plug()

    def before_reading(self):
        """Returns whether there is anything to wait for."""
        self.idle.clear()
        self.idle.wait()
        self.now_s += BATCH / 512
        self._note_the_hour()
        if self._drops_s and self.now_s > self._drops_s[-1]:
            self._drops_s.pop()
            self._harm = ("closed", "silent", "garbage")[len(self._drops_s) % 3]
        if self._harm == "closed":
            self._unplug()
        elif self._harm != "silent":
            os.write(self._master, self._dice.randbytes(8 * BATCH) if self._harm else self._batch())
        return self._harm != "silent"

    def _batch(self):
        self._batches += 1
        summary = b"" if self._batches % 5 else encode_summary(0)
        return encode_raw(self._signal.read(BATCH) / UV_PER_COUNT) + summary

    def _note_the_hour(self):
        if self.now_s >= 3600 * (self._hour + 1):
            self._hour += 1
            process = psutil.Process()
            with Path("hours.jsonl").open("a") as log:
                row = {"mb": process.memory_info().rss / 1e6, "files": process.num_fds()}
                print(json.dumps(row | {"threads": threading.active_count()}), file=log)
            if self._hour == self._hours:
                os.kill(os.getpid(), signal.SIGTERM)

    def _plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        DEVICE.symlink_to(os.ttyname(self._slave))

    def _unplug(self):
        DEVICE.unlink()
        os.close(self._master)
        os.close(self._slave)


def live_through(day):
    class Port(mindwave.SerialPort):
        def __init__(self, *arguments):
            day.before_opening()
            super().__init__(*arguments)

        def read(self):
            return super().read() if day.before_reading() else b""

    class PacedLink(Link):
        def get(self, timeout_s):
            if self._news.empty():
                day.idle.set()
            return super().get(min(timeout_s, 0.002))

    mindwave.SerialPort, wire.BATCH_S = Port, 0.0
    service.Link = partial(PacedLink, patience=Patience(first_retry_s=0.001))
    service.ControlLoop = partial(service.ControlLoop, clock=lambda: day.now_s)
    time.monotonic = lambda: day.now_s


if __name__ == "__main__":
    boot()
    live_through(Day(int(sys.argv[1]), int(sys.argv[2])))
    sys.exit(main(["run", "--source", f"thinkgear:{DEVICE}", *sys.argv[3:]]))
