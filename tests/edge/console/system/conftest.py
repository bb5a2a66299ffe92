import pytest

from blinkpilot.console.routes.device import MANAGE
from blinkpilot.console.system import network
from tests.fakes.console import Site
from tests.fakes.managed_console import Console
from tests.fakes.talking_daemon import TalkingDaemon


@pytest.fixture
def console(bus, tmp_path, monkeypatch):
    """Beside a daemon that is locked until `set_state` says otherwise."""
    monkeypatch.setenv(MANAGE, "yes")
    monkeypatch.setattr(network, "LOOK_EVERY_S", 0.05)
    monkeypatch.setattr(network, "ANSWER_S", 0)
    monkeypatch.setattr(network, "PATIENCE_S", {"searching": 0.2, "joining": 90})
    console = Console(Site(tmp_path))
    with TalkingDaemon(console.site.data) as console.daemon, console:
        console.set_state("locked")
        yield console
