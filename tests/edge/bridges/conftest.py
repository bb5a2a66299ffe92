import shutil

import pytest

from tests.fakes.bluez import private_bus


@pytest.fixture
def bus():
    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    with private_bus() as address:
        yield address
