import re
import socket
import time

import pytest
from dbus_fast import Variant
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from blinkpilot.choices import read_choices
from blinkpilot.console.routes import device, headset, tablet
from blinkpilot.console.system.card import Hotspot
from blinkpilot.systembus import PROPERTIES
from tests.fakes.console import Site
from tests.fakes.managed_console import TOKEN, Console
from tests.fakes.services import mocked
from tests.fakes.waiting import wait_until

ROUTES = [
    (route.method, re.sub(r"\{.*\}", "wifi", route.path)) for route in (*device.routes, *headset.routes, *tablet.routes)
]
ACTIONS = [
    ("POST", "wifi/search", {}),
    ("POST", "wifi/join", {"name": "Home", "password": "12345678"}),
    ("POST", "wifi/hotspot", {}),
    ("POST", "wifi/forget", {"name": "Home"}),
    ("PUT", "clock", {"unix_s": 2e9}),
    ("POST", "shutdown", {}),
    ("POST", "headset/search", {}),
    ("POST", "tablet/pairing", {}),
    ("DELETE", "tablet/5C:11:22:33:44:55"),
    ("PUT", "tablet/keys", {"keys": None}),
]


def test_nothing_is_asked_of_the_system_without_the_token_or_while_the_chair_moves(console):
    console.set_state("moving")
    with mocked("NetworkManager", routers={}) as manager, mocked("timedate1") as clock, mocked("login1") as power:
        assert {console.site.request(method, path, {}).status for method, path in ROUTES} == {401}
        for action in ACTIONS:
            response = console.request(*action)
            assert (response.status, response.json["error"][:20]) == (409, "The chair is moving."), action
        assert manager.calls() == clock.calls() == power.calls() == []
        console.set_state("armed")
        console.ask("POST", "shutdown", {})
        assert power.calls() == [("PowerOff", [False])]
    assert b"hold" in console.daemon.requests[-1]


def test_it_shuts_down_when_no_daemon_runs_but_not_beside_one_that_is_silent(bus, tmp_path, monkeypatch):
    monkeypatch.setenv(device.MANAGE, "yes")
    with Console(Site(tmp_path)) as console, mocked("login1") as power:
        with socket.create_server(str(console.site.data / "control.sock"), family=socket.AF_UNIX):
            assert (console.request("POST", "shutdown", {}).status, power.calls()) == (503, [])
        console.ask("POST", "shutdown", {})
        assert power.calls() == [("PowerOff", [False])]


def test_a_console_started_by_hand_leaves_its_computer_alone(bus, tmp_path):
    with Console(Site(tmp_path)) as console:
        assert console.ask("GET", "device") == {"managed": False}
        for action in ACTIONS[:6]:
            assert "leaves its computer alone" in console.request(*action).json["error"]


def test_the_phone_sets_the_time_and_the_zone_and_network_time_is_switched_on_again(console):
    with mocked("timedate1") as clock:
        console.ask("PUT", "clock", {"unix_s": time.time() + 86400, "zone": "Europe/Oslo"})
        assert [member for member, _ in clock.calls()] == ["SetTimezone"], "the network's time is better"
        clock.call("Set", "ssv", clock.service, "NTPSynchronized", Variant("b", False), interface=PROPERTIES)
        clock.calls()
        assert console.ask("PUT", "clock", {"unix_s": time.time() + 86400})["zone"] == "Europe/Oslo"
        ahead_us = pytest.approx(86400e6, abs=30e6)
        assert clock.calls() == [
            ("SetNTP", [False] * 2),
            ("SetTime", [ahead_us, True, False]),
            ("SetNTP", [True, False]),
        ]
        for bad in ({"unix_s": 0}, {"unix_s": 1e300}, {"unix_s": 2e9, "zone": "../etc"}, {"zone": "UTC"}):
            assert console.request("PUT", "clock", bad).status == 400
        assert clock.calls() == []


def test_network_time_that_a_power_cut_left_paused_is_resumed(bus, tmp_path, monkeypatch):
    monkeypatch.setenv(device.MANAGE, "yes")
    console = Console(Site(tmp_path))
    (note := console.site.data / ".network-time-paused").touch()
    with mocked("timedate1", NTP=False) as clock, console:
        wait_until(lambda: not note.exists())
        assert clock.calls() == [("SetNTP", [True, False])]


def test_a_service_that_is_missing_gets_advice_that_needs_no_shell(console):
    for action in (("GET", "wifi"), ("GET", "clock"), ("POST", "shutdown", {})):
        assert (
            console.request(*action)
            .json["error"]
            .endswith("is not running on this device. Switch the device off and on.")
        )


def test_each_device_has_its_own_hotspot_and_the_card_is_never_cached(console):
    response, own, other = console.request("GET", "card"), Hotspot.of(TOKEN), Hotspot.of(TOKEN + "x")
    assert own.name != other.name
    assert own.password != other.password
    assert response.json["wifi"] == f"WIFI:T:WPA;S:{own.name};P:{own.password};;"
    assert response.json["console"] == f"http://10.42.0.1:{console.site.port}/?token={TOKEN}"
    assert {console.request("GET", path).getheader("Cache-Control") for path in ("card", "card/wifi")} == {"no-store"}


def test_only_a_headset_that_a_search_found_can_be_chosen(console):
    for address in ("sim:drive", "file:drive.edf", "muse:00:55:DA:B0:1A:2B"):
        assert "did not find" in console.request("PUT", "headset", {"address": address}).json["error"]
    assert not (console.site.data / "choices.json").exists()


def test_a_white_mindwave_is_chosen_with_the_id_from_its_battery_case(console, monkeypatch):
    port = ListPortInfo("/dev/ttyUSB7")
    port.vid, port.pid = 0x1A86, 0x7523
    monkeypatch.setattr(list_ports, "comports", lambda: [port])
    (found,) = console.ask("POST", "headset/search", {})["found"]
    assert "battery case" in console.request("PUT", "headset", {"address": found["address"], "id": "F6"}).json["error"]
    console.ask("PUT", "headset", {"address": found["address"], "id": " f64f"})
    assert read_choices(console.site.data).source == "mindwave-usb:/dev/ttyUSB7@F64F"
