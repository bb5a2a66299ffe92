import time

import pytest

from blinkpilot.console.system import network
from blinkpilot.console.system.card import Hotspot
from blinkpilot.console.system.profiles import home_profile, name_of
from blinkpilot.errors import BlinkpilotError
from tests.fakes.managed_console import TOKEN
from tests.fakes.services import mocked
from tests.fakes.waiting import wait_until

OWN = Hotspot.of(TOKEN)
HOME, PASSWORD = "Zoë's $(home); <b>", 'a "b" `c` $d; e'
ROUTERS = {
    HOME: {"password": PASSWORD, "address": "127.0.0.1"},
    "Guests": {"password": None, "address": "192.0.2.7", "flags": 0},  # only ever a label: nothing is sent to it
}


def on(console, mode, name):
    def settled():
        wifi = console.ask("GET", "wifi")
        return not wifi["changing"] and (wifi["link"]["mode"], wifi["link"]["name"]) == (mode, name) and wifi

    return wait_until(settled)


def join_home(console):
    assert console.ask("POST", "wifi/join", {"name": HOME, "password": PASSWORD})["link"].endswith(f"?token={TOKEN}")
    on(console, "home", HOME)
    wait_until(lambda: console.ask("GET", "wifi")["known"] == [HOME])


def some_looks():
    time.sleep(10 * network.LOOK_EVERY_S)  # to show that nothing happens


@pytest.mark.parametrize(("bands", "band"), [(["a", "bg"], "a"), (["bg"], "bg")])
def test_with_no_known_network_the_hotspot_starts_but_not_while_the_chair_moves(console, bands, band):
    console.set_state("moving")
    with mocked("NetworkManager", routers=ROUTERS, bands=bands) as manager:
        some_looks()
        assert manager.profiles() == []
        console.set_state("armed")
        wifi = on(console, "hotspot", OWN.name)
        ((profile, stored),) = manager.profiles()
    assert not any(b"hold" in request for request in console.daemon.requests), "the wearer was not interrupted"
    assert (wifi["link"]["address"], [seen["name"] for seen in wifi["in_reach"]]) == ("10.42.0.1", [HOME, "Guests"])
    assert (stored, profile["802-11-wireless"]["band"], profile["ipv4"]["method"]) == (False, band, "shared")
    ciphers = {"proto": ["rsn"], "pairwise": ["ccmp"], "group": ["ccmp"], "pmf": 1}
    assert profile["802-11-wireless-security"] == {"key-mgmt": "wpa-psk", "psk": OWN.password, **ciphers}


def test_a_wrong_password_falls_back_and_stores_nothing_and_the_right_one_is_kept_once(console):
    with mocked("NetworkManager", routers=ROUTERS) as manager:
        on(console, "hotspot", OWN.name)
        for kept in (0, 1):
            console.ask("POST", "wifi/join", {"name": HOME, "password": "not the password"})
            assert "Check the password" in on(console, "hotspot", OWN.name)["problem"]
            assert sum(stored for _, stored in manager.profiles()) == kept
            join_home(console)
        wait_until(lambda: [stored for _, stored in manager.profiles()] == [True])
        ((profile, stored),) = manager.profiles()
        assert (stored, profile["802-11-wireless"]["ssid"]) == (True, HOME.encode())
        assert console.ask("GET", "wifi")["problem"] is None
        console.ask("POST", "wifi/forget", {"name": HOME})
        assert on(console, "hotspot", OWN.name)["known"] == []


def test_a_network_through_which_no_phone_comes_is_left_again(console, monkeypatch):
    monkeypatch.setattr(network, "TRIAL_S", 0.3)
    with mocked("NetworkManager", routers=ROUTERS):
        on(console, "hotspot", OWN.name)
        console.ask("POST", "wifi/join", {"name": "guests "})
        assert "no phone reached it" in wait_until(lambda: console.ask("GET", "wifi")["problem"])
        assert on(console, "hotspot", OWN.name)["known"] == []


def test_after_an_outing_it_goes_home_by_itself_once_it_is_locked_and_unwatched(console, monkeypatch):
    with mocked("NetworkManager", routers=ROUTERS) as manager:
        on(console, "hotspot", OWN.name)
        join_home(console)
        console.set_state("armed")
        manager.call("Move", "b", False)
        on(console, "hotspot", OWN.name)
        manager.call("Move", "b", True)
        monkeypatch.setattr(network, "LOOK_FOR_HOME_S", 0.1)
        some_looks()
        assert console.ask("GET", "wifi")["link"]["mode"] == "hotspot"
        console.set_state("locked")
        on(console, "home", HOME)
        monkeypatch.setattr(network, "LOOK_FOR_HOME_S", 600)
        console.ask("POST", "wifi/hotspot", {})
        on(console, "hotspot", OWN.name)
        console.ask("POST", "wifi/join", {"name": HOME})
        on(console, "home", HOME)


@pytest.mark.parametrize(
    ("ssid", "password", "security", "message"),
    [
        (b"", "12345678", None, "1 to 32"),
        ("é".encode() * 17, "12345678", None, "1 to 32"),
        (b"Home", "", "wpa-psk", "8 to 63"),
        (b"Home", "short", None, "8 to 63"),
        (b"Home", "z" * 64, "wpa-psk", "8 to 63"),
        (b"Home", "1234\x005678", "wpa-psk", "8 to 63"),
        (b"Work", "12345678", "unsupported", "user name"),
    ],
)
def test_what_cannot_work_is_refused_before_the_phone_is_cut_off(ssid, password, security, message):
    with pytest.raises(BlinkpilotError, match=message):
        home_profile(ssid, password, security)


def test_a_name_of_any_bytes_is_shown_as_text_and_joined_as_it_is():
    ssid = b"caf\xe9\x00\x1b[2J"
    assert name_of(ssid) == "caf\ufffd\ufffd\ufffd[2J"
    assert home_profile(ssid, "", "open")["802-11-wireless"]["ssid"].value == ssid
