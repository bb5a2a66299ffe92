import os
import shutil
import threading

import pytest

from blinkpilot.headsets.transports import ble
from tests.fakes.bluez import NO_BUS, private_bus


@pytest.fixture(autouse=True)
def _no_real_bus_and_no_thread_left():
    os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = NO_BUS
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


@pytest.fixture
def bus(monkeypatch):
    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    monkeypatch.setattr(ble, "SCAN_S", 0.2)
    with private_bus() as address:
        yield address
