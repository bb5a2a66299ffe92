"""A new installation: the real daemon on a fake Pi, its console, and a headset in reach that nobody has paired."""

import contextlib
import json

from tests.fakes.bluez import private_bus
from tests.fakes.bluez_pairing import PairingBluez
from tests.fakes.console import Site
from tests.fakes.pi import FakePi
from tests.fakes.waiting import wait_until
from tests.fakes.worn_muse import WornMuse


class Installation(Site):
    def __init__(self, folder, bus, settings=""):
        super().__init__(folder, settings)
        self.pi, self.headset = FakePi(folder), WornMuse()
        self._env = self.pi.env | {"DBUS_SYSTEM_BUS_ADDRESS": bus}

    def start_daemon(self):
        self.daemon = self._start("daemon", self.pi.command("run", "--config", self.config, "--json"), self._env)

    def switch_on(self):
        self.start_daemon()
        self.start_console()
        wait_until(lambda: self.state()["chair"])

    def cut_the_power(self):
        for process in (self.daemon, self.console):
            process.kill()
            process.wait()


@contextlib.contextmanager
def installation(folder, settings=""):
    with (
        private_bus() as bus,
        Installation(folder, bus, settings) as site,
        PairingBluez(bus, site.headset),
        site.headset.listening_to(site),
    ):
        site.switch_on()
        yield site


def shorten_the_search(page):
    page.route("**/api/headset/search", lambda route: route.continue_(post_data=json.dumps({"seconds": 1})))
