import re
import socket
import subprocess
from pathlib import Path
from typing import get_args

import pytest

from blinkpilot.console.access import access_for
from blinkpilot.console.app import ROUTES
from blinkpilot.control.client import NoDaemon, connect_socket
from blinkpilot.control.protocol import Request
from blinkpilot.errors import BlinkpilotError
from tests.fakes.console import Site
from tests.fakes.waiting import wait_until

EVERY_REQUEST = [
    ("GET", "/"),
    ("GET", "/page/main.js"),
    *((route.method, re.sub(r"\{.*\}", "1", route.path)) for route in ROUTES),
]


@pytest.fixture(scope="module")
def networked(tmp_path_factory):
    """A console on every address, with no daemon. It is only ever reached over loopback."""
    with Site(tmp_path_factory.mktemp("networked")) as site:
        site.start_console("--host", "0.0.0.0")
        site.token = (site.data / "console-token").read_text().strip()
        yield site


def run(site, *arguments):
    return subprocess.run(site.command("console", *arguments), capture_output=True, text=True, timeout=90)


def test_by_default_it_listens_on_loopback_alone(site):
    rows = [
        line.split()
        for name in ("tcp", "tcp6")
        if (table := Path("/proc/net", name)).exists()
        for line in table.read_text().splitlines()[1:]
    ]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{site.port:04X}")]
    assert listening == [f"0100007F:{site.port:04X}"]
    assert not (site.data / "console-token").exists()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example@127.0.0.1"},
        {"Host": ""},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused_on_every_route(site, headers):
    assert {site.request(method, path, headers=headers).status for method, path in EVERY_REQUEST} == {403}


def test_another_site_may_link_to_the_page_but_embed_nothing(site):
    headers = {"Sec-Fetch-Site": "cross-site"}
    response = site.request("GET", "/", headers=headers)
    assert response.status == 200
    assert "frame-ancestors 'none'" in response.getheader("Content-Security-Policy")
    assert site.request("GET", "/api/state", headers=headers).status == 403


def test_a_tunnel_may_change_the_port(site):
    assert site.request("GET", "/", headers={"Host": "localhost:9", "Origin": "http://localhost:9"}).status == 200


@pytest.mark.parametrize("headers", [{}, {"Cookie": "blinkpilot="}, {"Authorization": "Bearer é"}], ids=str)
def test_on_a_network_every_route_needs_the_token(networked, headers):
    assert {networked.request(method, path, headers=headers).status for method, path in EVERY_REQUEST} == {401}
    assert b"QR code" in networked.request("GET", f"/?token={networked.token[:-1]}").body


def test_the_token_is_traded_for_a_cookie_and_kept_private(networked):
    response = networked.request("GET", f"/?token={networked.token}")
    cookie = response.getheader("Set-Cookie")
    assert (response.status, response.getheader("Location"), "HttpOnly" in cookie) == (303, "/", True)
    paired = {"Cookie": cookie.partition(";")[0]}
    for headers, expected in [
        (paired, 200),
        ({"Authorization": f"Bearer {networked.token}"}, 200),
        (paired | {"Host": f"{socket.gethostname().partition('.')[0]}.local"}, 200),
        (paired | {"Host": "other.example"}, 403),
        (paired | {"Origin": "http://other.example"}, 403),
    ]:
        assert networked.request("GET", "/api/state", headers=headers).status == expected
    assert (networked.data / "console-token").stat().st_mode & 0o777 == 0o600
    assert networked.token not in networked.log("console")


def test_pairing_shows_the_running_consoles_token_as_a_qr_code(networked):
    shown = run(networked, "--host", "0.0.0.0", "--pair")
    assert shown.returncode == 0
    assert f".local:8750/?token={networked.token}" in shown.stdout
    assert sum("█" in line for line in shown.stdout.splitlines()) > 12


@pytest.mark.parametrize("text", ["", "short", "\0" * 30])
def test_a_damaged_token_admits_nobody(tmp_path, text):
    (tmp_path / "console-token").write_text(text)
    with pytest.raises(BlinkpilotError, match="Delete it"):
        access_for("0.0.0.0", tmp_path)


def test_the_manual_lists_every_route_and_the_socket_has_no_way_to_drive():
    manual = (Path(__file__).parents[3] / "docs" / "console.md").read_text()
    rows = re.findall(r"`([A-Z,]+) (/[\w/-]+)`", manual)
    listed = {f"{method} /api{path}" for methods, path in rows for method in methods.split(",")}
    assert listed == {f"{r.method} " + re.sub(r"\{(\w+).*\}", lambda m: m[1].upper(), r.path) for r in ROUTES}
    requests = set(get_args(Request.__annotations__["do"]))
    locking = {"stop", "hold", "attend", "release", "park", "read_park"}
    assert requests == {"status", "watch", "samples", "cue", "reload", *locking}


def test_no_route_arms_or_drives(site):
    seen = len(site.events())
    bodies = [None, b"\xff{", {"kind": "drive"}, {"state": "armed"}, {"command": "forward"}, {"left": True}]
    statuses = {site.request(*request, body).status for request in EVERY_REQUEST for body in bodies}
    assert max(statuses) < 500
    assert site.status().state == "locked"
    assert not [e for e in site.events()[seen:] if e["event"] == "drive" or e.get("state") in ("armed", "moving")]


def test_alone_on_a_source_it_is_a_dry_run_whose_daemon_dies_with_it(tmp_path):
    with Site(tmp_path) as site:
        site.start_console("--source", "sim:")
        assert site.ask("POST", "/api/stop") == {"confirmed": True, "dry_run": True}
        site.console.kill()

        def gone():
            try:
                connect_socket(site.data).close()
            except NoDaemon:
                return True

        assert wait_until(gone)


def test_a_source_beside_a_running_daemon_is_refused(site):
    refused = run(site, "--source", "sim:")
    assert refused.returncode == 1
    assert "Leave out --source" in refused.stderr


def test_a_port_in_use_is_explained(site):
    refused = run(site, "--port", str(site.port))
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "already in use" in refused.stderr
