import configparser
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from blinkpilot.cli import _parser

REPOSITORY = Path(__file__).parents[2]
UNITS = sorted((REPOSITORY / "systemd").glob("*.service"))
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")


def service(name):
    unit = configparser.ConfigParser(interpolation=None, strict=False)
    unit.read(REPOSITORY / "systemd" / f"{name}.service")
    return unit["Service"]


@needs_systemd
def test_systemd_verifies_the_units_without_a_remark(tmp_path):
    for unit in UNITS:  # it insists that the program exists
        (tmp_path / unit.name).write_text(
            unit.read_text().replace("/opt/blinkpilot/current/bin/blinkpilot", sys.executable)
        )
    done = subprocess.run(["systemd-analyze", "verify", *tmp_path.glob("*.service")], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [line for line in done.stderr.splitlines() if "blinkpilot" in line] == []


@needs_systemd
@pytest.mark.parametrize("unit", UNITS, ids=lambda unit: unit.stem)
def test_systemd_rates_each_unit_as_little_exposed(unit):
    done = subprocess.run(
        ["systemd-analyze", "security", "--offline=true", "--threshold=25", unit], capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize(
    ("unit", "key", "command"),
    [
        ("blinkpilot", "ExecStart", "run"),
        ("blinkpilot", "ExecStopPost", "stop"),
        ("blinkpilot-console", "ExecStart", "console"),
    ],
)
def test_the_units_command_lines_are_ones_that_we_take(unit, key, command):
    arguments = shlex.split(service(unit)[key])[1:]
    assert arguments[0] == command
    assert _parser(command).parse_args(arguments).config == Path("/etc/blinkpilot/config.toml")


def test_the_daemon_is_watched_and_its_hardening_hides_no_hardware():
    daemon = service("blinkpilot")
    assert (daemon["Type"], daemon["Restart"], daemon["WatchdogSignal"]) == ("notify", "always", "SIGKILL")
    assert float(daemon["WatchdogSec"]) <= 2
    assert not any(key in daemon for key in ("PrivateDevices", "PrivateNetwork", "PrivateUsers", "ProtectClock"))
    assert {"AF_UNIX", "AF_BLUETOOTH"} == set(daemon["RestrictAddressFamilies"].split())
    assert daemon["WorkingDirectory"] == f"/run/{daemon['RuntimeDirectory']}"
    assert daemon["RuntimeDirectoryPreserve"] == "yes"


def test_the_udev_rule_sets_the_ftdi_latency_on_every_plug():
    rules = (REPOSITORY / "deploy/99-blinkpilot.rules").read_text().splitlines()
    (rule,) = [set(line.split(", ")) for line in rules if "latency_timer" in line]
    assert rule == {'ACTION=="add"', 'SUBSYSTEM=="usb-serial"', 'DRIVER=="ftdi_sio"', 'ATTR{latency_timer}="1"'}
