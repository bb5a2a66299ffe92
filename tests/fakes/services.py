"""The system's services as python-dbusmock plays them, on the private bus."""

import asyncio
import concurrent.futures
import contextlib
import json
import subprocess
from pathlib import Path

import pytest

from blinkpilot.systembus import reaching
from tests.fakes.waiting import wait_until

_PYTHON = "/usr/bin/python3"  # Debian's, for which dbus-python and PyGObject come ready built
_NM = "org.freedesktop.NetworkManager"
_TEMPLATES = {
    _NM: Path(__file__).with_name("networkmanager_template.py"),
    "org.freedesktop.timedate1": "timedated",
    "org.freedesktop.login1": "logind",
}


def call(service, path, interface, member, signature="", *body):
    async def calling():
        async with reaching(service, service, path, interface) as remote:
            return await remote.call(member, signature, *body)

    with concurrent.futures.ThreadPoolExecutor(1) as thread:  # Playwright has a loop running in this one
        return thread.submit(asyncio.run, calling()).result()


class Mock:
    def __init__(self, service):
        self.service, self.path = service, "/" + service.replace(".", "/")

    def call(self, member, signature="", *body, interface=None, path=None):
        return call(self.service, path or self.path, interface or self.service, member, signature, *body)

    def calls(self):
        """(member, arguments) of each call since this was last asked."""
        (calls,) = self.call("GetCalls", interface="org.freedesktop.DBus.Mock")
        self.call("ClearCalls", interface="org.freedesktop.DBus.Mock")
        return [(member, arguments) for _, member, arguments in calls if not member.startswith("Get")]

    def profiles(self):
        """NetworkManager's: (settings, whether it is stored) of each."""
        (paths,) = self.call("ListConnections", interface=f"{_NM}.Settings", path=f"{self.path}/Settings")
        profile, properties = f"{_NM}.Settings.Connection", "org.freedesktop.DBus.Properties"
        return [
            (
                self.call("GetSettings", interface=profile, path=path)[0],
                not self.call("Get", "ss", profile, "Unsaved", interface=properties, path=path)[0],
            )
            for path in paths
        ]


@contextlib.contextmanager
def mocked(name, **parameters):
    """`name` is NetworkManager, timedate1 or login1. Needs the private bus."""
    if not Path("/usr/lib/python3/dist-packages/dbusmock").is_dir():
        pytest.skip("needs python3-dbusmock")
    service, bus = f"org.freedesktop.{name}", "org.freedesktop.DBus"
    command = [_PYTHON, "-I", "-m", "dbusmock", "--system", "-t", _TEMPLATES[service], "-p", json.dumps(parameters)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: process.poll() or call(bus, "/", bus, "NameHasOwner", "s", service)[0])
            assert process.poll() is None
            yield Mock(service)
        finally:
            process.kill()
