"""Park, from the route to the mark on the disk."""

import signal

import pytest

from blinkpilot.control.client import Client
from blinkpilot.control.protocol import Request
from tests.fakes.console import Site
from tests.fakes.waiting import DEADLINE_S, wait_until


def restart(site, source="sim:"):
    site.daemon.kill()
    site.daemon.wait()
    wait_until(lambda: not site.state()["chair"])
    site.start_daemon(source)
    site.wait_for_signal()


def test_a_park_outlasts_a_kill_and_no_request_on_the_socket_ends_it(site):
    assert site.ask("POST", "/api/park") == site.ask("POST", "/api/park") == {"parked": True}
    restart(site)
    assert site.state()["chair"]["parked"]
    assert "parked: it stays locked" in site.log("daemon")
    with Client(site.data, DEADLINE_S) as client:
        client.reload()
        client.release()
        assert client._ask(Request("read_park")).parked
    assert site.ask("DELETE", "/api/park") == {"parked": False}
    assert (site.status().state, site.status().parked, (site.data / "parked").exists()) == ("locked", False, False)


def test_a_park_from_the_socket_is_on_the_disk_before_it_is_answered(site):
    with Client(site.data, DEADLINE_S) as client:
        assert client.park().parked
    assert (site.data / "parked").exists()
    assert not site.ask("DELETE", "/api/park")["parked"]


@pytest.mark.slow
def test_with_the_daemon_frozen_a_park_is_stored_unconfirmed_and_a_release_changes_nothing(site):
    site.daemon.send_signal(signal.SIGSTOP)
    assert site.request("POST", "/api/park").status == 503
    assert site.request("DELETE", "/api/park").status == 503
    restart(site)
    assert site.status().parked
    site.ask("DELETE", "/api/park")


@pytest.mark.slow
def test_a_park_stops_a_moving_chair_and_a_wearer_who_keeps_trying_cannot_arm_it(tmp_path):
    with Site(tmp_path) as site:
        site.start("sim:drive")
        wait_until(lambda: site.status().state == "moving")
        site.ask("POST", "/api/park")
        assert (site.status().state, site.status().wheels) == ("locked", (0, 0))
        restart(site, "sim:drive")
        wait_until(lambda: site.status().t > 25)
        assert not [event for event in site.events() if event.get("state") in ("armed", "moving")]
