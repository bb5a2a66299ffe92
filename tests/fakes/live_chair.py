"""The real daemon in its own process: a wearer on a pty, and a fake Pi whose pins outlive it."""

import contextlib
import os
import subprocess
import sys
import threading
import time
import tty

from blinkpilot.control.client import Client, NoDaemon
from blinkpilot.events import Event, decode_event
from blinkpilot.headsets.thinkgear import ThinkGearDecoder
from blinkpilot.simulation.wearer import Wearer
from tests.fakes.pi import FakePi
from tests.fakes.seat import STEADY
from tests.fakes.waiting import wait_until

MOTOR_PINS, HEARTBEAT, STOP_SWITCH = (12, 13, 16, 17), 27, 26  # of the default wiring
_PATIENCE_S = 60


class LiveChair:
    """`alter` changes the bytes on their way; `prelude` is Python that runs in the daemon's process first."""

    def __init__(self, folder, settings="", *arguments, goals=(), traits=STEADY, stdout=None, prelude="", env=None):
        folder.mkdir(exist_ok=True)
        self.folder, self.pi, self.data_path = folder, FakePi(folder), folder / "data"
        self.wearer, self.alter, self.events = Wearer(goals, traits=traits), lambda data: data, []
        self.config = folder / "chair.toml"
        self.config.write_text(f'data_dir = "data"\nsource.address = "thinkgear:{folder}/headset"\n{settings}')
        code = f"{prelude}\nimport runpy; runpy.run_module('tests.fakes.pi', run_name='__main__')"
        with (folder / "stdout").open("wb") as output, (folder / "stderr").open("wb") as notes:
            self.process = subprocess.Popen(
                [sys.executable, "-c", code, "run", "--config", self.config, "--json", *arguments],
                env=self.pi.env | (env or {}),
                cwd=folder,
                stdout=stdout or output,
                stderr=notes,
            )
        self._master, self._threads, self._worn = None, [], False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.unplug()
        for thread in self._threads:
            thread.join()

    def client(self):
        """Waits for the daemon to be up."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while True:
            try:
                return Client(self.data_path, _PATIENCE_S)
            except NoDaemon:
                assert self.process.poll() is None, self.notes()
                assert time.monotonic() < deadline_s
                time.sleep(0.05)

    def watch(self):
        client = self.client()
        messages = client.watch()
        next(messages)
        self._start(self._listen, client, messages)
        return self

    def plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        (self.folder / "headset").symlink_to(os.ttyname(self._slave))
        return self

    def wear(self):
        os.set_blocking(self._master, False)
        self._worn = True
        self._feeder = self._start(self._feed)
        return self

    def wait_until_reading(self):
        """Opening a serial port empties it, so nothing is sent until the daemon is seen to have read a stray byte."""
        with self.client() as client:
            before = client.status().counts["stray_bytes"]
            wait_until(lambda: self.send(b"\0") or client.status().counts["stray_bytes"] > before)
        return self

    def send(self, data):
        while data:
            data = data[os.write(self._master, data) :]

    def unplug(self):
        if self._worn:
            self._worn = False
            self._feeder.join()
        if self._master is not None:
            (self.folder / "headset").unlink()
            os.close(self._master)
            os.close(self._slave)
            self._master = None

    def wait_for(self, kind, after=0, **fields):
        def found():
            return [
                event
                for event in self.events[after:]
                if isinstance(event, kind) and all(getattr(event, name) == value for name, value in fields.items())
            ]

        wait_until(found)
        return found()[0]

    def power(self):
        return max(map(self.pi.level, MOTOR_PINS))

    def end(self):
        self.process.terminate()
        return self.process.wait(_PATIENCE_S)

    def printed(self):
        return [decode_event(line) for line in (self.folder / "stdout").read_bytes().splitlines()]

    def notes(self):
        return (self.folder / "stderr").read_text()

    def _start(self, target, *arguments):
        self._threads.append(thread := threading.Thread(target=target, args=arguments, daemon=True))
        thread.start()
        return thread

    def _listen(self, client, messages):
        with client, contextlib.suppress(NoDaemon):
            for message in messages:
                if isinstance(message, Event):
                    self.events.append(message)

    def _feed(self):
        heard, fed_s = 0, time.monotonic()
        while self._worn:
            time.sleep(0.03)
            for event in self.events[heard:]:
                self.wearer.hear(event)
                heard += 1
            since_s, fed_s = fed_s, time.monotonic()
            with contextlib.suppress(BlockingIOError):
                os.write(self._master, self.alter(self.wearer.read(fed_s - since_s)))


def samples_in(data):
    return [value for chunk in ThinkGearDecoder().feed(data) for value in chunk.samples[:, 0]]
