"""Settings under their ceilings, the choice of headset, and mending what keeps the daemon locked."""

import os
import tty

import pytest

from blinkpilot.choices import Choices, change_choices, read_choices
from blinkpilot.config import Config
from blinkpilot.control.client import Client
from blinkpilot.events import Fault, Ready
from blinkpilot.simulation.wearer import Wearer
from tests.edge.console.test_models import save_starter
from tests.edge.console.test_park import restart
from tests.fakes.console import Site
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.live_chair import HEARTBEAT, LiveChair
from tests.fakes.waiting import DEADLINE_S, wait_until

FILE = Config().drive


def test_a_change_reaches_the_daemon_is_listed_and_is_reset(site):
    changes = {"forward_speed": 0.2, "menu": ["left", "forward", "lock"], "arm": ["blink2"] * 3, "speech": True}
    assert changes.items() <= site.ask("PATCH", "/api/settings", changes).items()
    assert site.status().drive["forward_speed"] == 0.2
    listed = {
        each["key"]: (each["configured"], each["value"]) for each in site.ask("GET", "/api/settings")["overrides"]
    }
    assert listed["drive.forward_speed"] == (FILE.forward_speed, 0.2)
    wait_until(
        lambda: f"drive.forward_speed is 0.2 in place of the configured {FILE.forward_speed}" in site.log("daemon")
    )
    sheet = site.ask("DELETE", "/api/settings")
    assert sheet["values"] == sheet["configured"]


def test_no_route_passes_a_ceiling_or_a_safety_rule(site):
    refused = [
        {"forward_speed": FILE.forward_speed + 0.01},
        {"forward_s": FILE.forward_s + 1},
        {"ramp_s": 0.1},
        {"forward_speed": 0},
        {"turn_speed": "1"},
        {"arm": ["blink2"]},
        {"go": "blink1"},
        {"menu": []},
        {"menu": ["<b>"]},
        {"cruise_s": 10},
        {"call": False},
        {"phrases": ["forward"]},
        {"phrases": ["two\nlines"]},
        {"ceilings": {"forward_speed": 1}},
        {"drive": {"forward_speed": 1}},
        {"source": "sim:drive"},
    ]
    assert [site.request("PATCH", "/api/settings", changes).status for changes in refused] == [400] * len(refused)
    assert read_choices(site.data) == Choices()


def test_a_preset_waits_longer_and_never_raises_a_speed(site):
    site.ask("PATCH", "/api/settings", {"turn_speed": 0.1})
    values = site.ask("POST", "/api/settings/preset", {"name": "slowest"})["values"]
    assert values["scan_s"] > 2 * FILE.scan_s
    assert (values["turn_speed"], values["forward_speed"]) == (0.1, pytest.approx(0.6 * FILE.forward_speed))
    assert site.ask("POST", "/api/settings/preset", {"name": "usual"})["values"]["scan_s"] == FILE.scan_s


def test_damaged_choices_and_then_a_missing_model_are_mended_from_the_phone(site):
    (site.data / "choices.json").write_bytes(b'{"model": "mod\0\0\0')
    restart(site)
    chair = site.state()["chair"]
    assert (chair["trouble"]["reason"], chair["ready"]) == ("the saved settings are damaged", False)
    assert not any(model["in_use"] for model in site.ask("GET", "/api/models")["models"])
    (site.data / "choices.json").write_text('{"model": "models/gone.bundle", "scan_s": 2}')
    assert site.request("PATCH", "/api/settings", {"scan_s": 3}).status == 400
    assert site.status().trouble
    site.ask("DELETE", "/api/settings")
    assert (site.status().trouble, read_choices(site.data).model) == (None, None)


def test_a_missing_configured_model_sounds_a_fault_and_moves_nothing_until_another_is_chosen(tmp_path):
    with LiveChair(tmp_path, 'blink.model = "gone.bundle"') as chair, chair.plug().watch().wear().client() as client:
        wait_until(lambda: client.status().t > 2)
        assert any(isinstance(event, Fault) and "model is missing" in event.reason for event in chair.printed())
        assert chair.pi.edges(18) > 0  # the buzzer
        assert (client.status().ready, chair.pi.edges(HEARTBEAT), chair.power()) == (False, 0, 0)
        change_choices(chair.data_path, model="starter")
        client.reload()
        chair.wait_for(Ready)


def test_a_chosen_headset_is_read_at_once(site):
    wire, port = os.openpty()
    tty.setraw(port)
    os.set_blocking(wire, False)
    wearer, address = Wearer(), f"thinkgear:{os.ttyname(port)}"
    change_choices(site.data, source=address)
    with Client(site.data, DEADLINE_S) as client:
        assert (client.reload().source, client.status().connected) == (address, False)
        wait_until(lambda: os.write(wire, wearer.read(0.03)) and client.status().connected)
    os.close(wire)
    os.close(port)


@pytest.mark.slow
def test_play_on_the_simulator_leaves_the_real_chair_as_it_was(tmp_path):
    with Site(tmp_path) as site:
        change_choices(site.data, scan_s=2.0)
        site.start_console("--source", "sim:")
        assert site.status().scan_s == 2
        before = {path: path.read_bytes() for path in site.data.iterdir() if path.is_file()}
        save_starter(site.models / "Mine.bundle")
        site.ask("PUT", "/api/model", {"name": "Mine.bundle"})
        site.ask("PATCH", "/api/settings", {"sensitivity": 0.9})
        site.ask("POST", "/api/park")
        assert (site.status().sensitivity, site.status().parked) == (0.9, True)
        assert {path: path.read_bytes() for path in site.data.iterdir() if path.is_file()} == before
        assert not (site.data / "history").exists()


@pytest.mark.slow
def test_a_headset_that_proves_to_lack_the_chosen_models_channel_is_a_fault_and_not_an_exit(tmp_path):
    change_choices(tmp_path / "data", model=save_hum_bundle(tmp_path / "c3", channel="C3"))
    unknown_until_connected = "import blinkpilot.daemon.loading as loading; loading.expected_info = lambda _: None"
    with LiveChair(tmp_path, prelude=unknown_until_connected) as chair, chair.plug().watch().wear().client() as client:
        wait_until(lambda: client.status().trouble)
        assert not client.status().connected
        wait_until(lambda: "needs channel C3" in chair.notes())
        change_choices(chair.data_path, model=None)
        client.reload()
        wait_until(lambda: client.status().ready)
