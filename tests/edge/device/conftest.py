import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress

import pytest

from blinkpilot.control.client import Client, NoDaemon
from blinkpilot.outputs import pin_library
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.shapes import Traits
from tests.fakes import headsets, wire_formats
from tests.fakes.pi import FakePi
from tests.fakes.serial_port import PtyHeadset


class InstalledPi(FakePi):
    """A fake Pi with the installer's layout."""

    def __init__(self, folder):
        super().__init__(folder)
        self.config, self.data = self.root / "etc/blinkpilot/config.toml", self.root / "var/lib/blinkpilot"
        self.env["STATE_DIRECTORY"] = str(self.data)
        samples = simulated_recording([], traits=Traits(natural_per_min=0)).samples()
        self.headset = PtyHeadset(folder / "rfcomm0", headsets.MindWave(wire_formats.thinkgear(samples)))
        self.configure()

    def configure(self, text="", source=None):
        source = source or f"thinkgear:{self.headset.where}"
        self.put("etc/blinkpilot/config.toml", f'[source]\naddress = "{source}"\n{text}')

    def run(self, *arguments):
        return subprocess.run(self.command(*arguments), env=self.env, capture_output=True, text=True)

    @contextmanager
    def process(self, command, **options):
        with subprocess.Popen(command, env=self.env, text=True, **options) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextmanager
    def service(self):
        with (
            tempfile.TemporaryFile("w+") as log,
            self.process(self.command("run", "--config", self.config), stdout=log, stderr=log) as daemon,
        ):
            while not self.status():
                assert daemon.poll() is None, (log.seek(0), log.read())
                time.sleep(0.05)
            yield daemon

    def status(self):
        with suppress(NoDaemon), Client(self.data, 30) as client:
            return client.status()


@pytest.fixture
def pi(tmp_path, monkeypatch):
    """Also turns this process away from the real machine's files and sockets."""
    pi = InstalledPi(tmp_path)
    monkeypatch.setattr(pin_library, "SYSTEM_ROOT", pi.root)
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    for name in ("RUNTIME_DIRECTORY", "STATE_DIRECTORY", "DBUS_SYSTEM_BUS_ADDRESS"):
        monkeypatch.setenv(name, pi.env[name])
    with pi.headset:
        yield pi
