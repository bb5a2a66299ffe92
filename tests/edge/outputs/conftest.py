import tomllib

import pytest

from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.tomlfile import convert


@pytest.fixture
def settings():
    """Reads the body of an [outputs] table."""
    return lambda text: convert(tomllib.loads(text), OutputSettings, "outputs")


@pytest.fixture
def pins():
    return mock_pins()


@pytest.fixture
def wired(settings, pins):
    """Opens a rig on `pins`."""
    rigs = []

    def wire(text=""):
        rigs.append(Rig(settings(text), pin_factory=pins))
        return rigs[-1]

    yield wire
    for rig in rigs:
        rig.close()
