"""The installer, really run in scratch Debian roots. systemd is installed in them, but is not running."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from blinkpilot.files.edf.writer import write_edf
from blinkpilot.models.bundle import load_bundle
from blinkpilot.simulation.recordings import simulated_recording
from tests.fakes.scratch_root import BOOT_CONFIG, ScratchRoot

DEPLOY = Path(__file__).parents[2] / "deploy"
INSTALL = "/home/carer/blinkpilot/deploy/install.sh"
CONFIG = "/etc/blinkpilot/config.toml"
FIRST_INSTALL = f"{INSTALL} --profile single-motor --source=thinkgear:AA:BB:CC:DD:EE:FF"
# Stands in for a running systemd, under which a release that holds a file named `broken` does not start.
SYSTEMCTL = """#!/bin/bash
echo "$*" >> /systemctl.log
[ "$*" != "restart blinkpilot.service" ] || ! ls /opt/blinkpilot/current/lib/*/site-packages/blinkpilot/broken
"""


def test_the_scripts_pass_shellcheck():
    if not shutil.which("shellcheck"):
        pytest.skip("needs shellcheck")
    done = subprocess.run(["shellcheck", *DEPLOY.glob("*.sh")], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
@pytest.mark.timeout(3600)
@pytest.mark.parametrize(("suite", "python"), [("bookworm", "3.11"), ("trixie", "3.13")])
def test_install_twice_upgrade_and_uninstall(debootstrap, tmp_path, suite, python):
    pi = ScratchRoot(debootstrap(suite, suite, "--include=systemd,udev,ca-certificates"), tmp_path / "root")
    try:
        refuses_mistakes(pi)
        if python == "3.13":  # Raspberry Pi OS has the package; Debian has not
            pi.write("/usr/lib/python3/dist-packages/lgpio.py", "import _lgpio\ndef gpiochip_open(chip): pass\n")
            pi.write("/usr/lib/python3/dist-packages/_lgpio.cpython-313-aarch64-linux-gnu.so", "")
        installs(pi, python)
        changes_nothing_the_second_time(pi)
        upgrades(pi)
        if python == "3.13":  # each build takes minutes, and these parts do not depend on the Python
            follows_the_wiring_with_its_boot_settings(pi)
            provides_for_lsl_only_while_it_is_the_source(pi)
            goes_back_when_an_upgrade_does_not_start(pi)
        uninstalls(pi)
    finally:
        shutil.rmtree(pi.folder)


def refuses_mistakes(pi):
    assert "single-motor" in pi.run(f"{INSTALL} --profile tank", status=1)
    assert "needs a value" in pi.run(f"{INSTALL} --source", status=1)
    assert "two letters" in pi.run(f"{INSTALL} --country Britain", status=1)
    assert "sudo" in pi.run(f"runuser -u carer -- {INSTALL}", status=1)
    pi.write("/usr/local/bin/dpkg", "#!/bin/sh\necho armhf\n", 0o755)
    assert "64-bit" in pi.run(INSTALL, status=1)
    pi.path("/usr/local/bin/dpkg").unlink()
    assert not pi.path("/opt/blinkpilot").exists()


def installs(pi, python):
    said = pi.run(FIRST_INSTALL)
    assert "sudo reboot" in said
    assert pi.path("/var/lib/blinkpilot/console-token").read_text().strip() in said
    assert 'address = "thinkgear:AA:BB:CC:DD:EE:FF"' in pi.path(CONFIG).read_text()
    assert "\n[all]\ndtparam=strict_gpiod\n" in pi.path("/boot/firmware/config.txt").read_text()
    assert {"blinkpilot", "gpio"} <= set(pi.run("id -Gn carer").split())
    units = [unit.name for unit in DEPLOY.parent.glob("systemd/*.service")]
    assert pi.run(f"systemctl is-enabled {' '.join(units)}").split() == ["enabled"] * len(units)
    assert pi.path("/etc/polkit-1/rules.d/50-blinkpilot.rules").exists()
    assert pi.run("systemd-analyze verify /etc/systemd/system/blinkpilot*.service") == ""
    facts = "import socket, sys, aiohttp, lightgbm, skl2onnx; socket.AF_BLUETOOTH; print(sys.version)"
    assert pi.run(f"/opt/blinkpilot/current/bin/python -c '{facts}'").startswith(python)
    if python == "3.11":  # the real lgpio, from a working directory where it cannot make its pipe
        load = "from blinkpilot.outputs import pin_library; print(pin_library._load_lgpio())"
        assert pi.run(f"runuser -u blinkpilot -- /opt/blinkpilot/current/bin/python -c '{load}'") == "True\n"
    else:
        assert "gpiochip_open" in pi.run("cat /opt/blinkpilot/current/lib/python3.13/site-packages/lgpio.py")
    assert pi.run("ls /opt/blinkpilot/current/lib/*/site-packages/RPi/_GPIO*.so")
    calibrates(pi)
    takes_a_model_from_the_carer(pi)


def calibrates(pi):
    recording = simulated_recording(["blink1", "blink2", "blink3"] * 10, seed=2, idle_s=60)
    write_edf(pi.path("/home/carer/own.edf"), recording)
    pi.run("cd /home/carer && chmod 644 own.edf && runuser -u carer -- blinkpilot calibrate own.edf -o own.bundle")
    assert load_bundle(pi.path("/home/carer/own.bundle")).counts_blinks


def takes_a_model_from_the_carer(pi):
    """The service's user runs the daemon; the carer, through their group alone, deploys to it and stops it."""
    daemon = f"GPIOZERO_PIN_FACTORY=mock runuser -u blinkpilot -- blinkpilot run --config {CONFIG} --source sim:"
    said = pi.run(
        f"(umask 007; {daemon} &) "
        "&& runuser -u carer -- blinkpilot deploy --receive own.bundle chair "
        "< /home/carer/blinkpilot/edge/blinkpilot/models/starter.bundle && runuser -u carer -- blinkpilot stop"
    )
    assert "the service is running /var/lib/blinkpilot/models/own-" in said
    assert "The daemon has stopped every output" in said


def snapshot(pi):
    folders = "/etc/blinkpilot /etc/systemd/system /etc/udev/rules.d /boot /var/lib/blinkpilot /etc/passwd /etc/group"
    return pi.run(f"find {folders} -type f -exec sha256sum {{}} + | sort")


def release(pi):
    return pi.run("stat -Lc '%i %Y' /opt/blinkpilot/current/complete; readlink /opt/blinkpilot/current")


def changes_nothing_the_second_time(pi):
    before = snapshot(pi), release(pi)
    assert "sudo reboot" not in pi.run(FIRST_INSTALL)
    assert (snapshot(pi), release(pi)) == before


def follows_the_wiring_with_its_boot_settings(pi):
    pi.run(f"sed -i 's/^buzzer = 18/&\\nshutdown_button = 3/' {CONFIG}")
    assert "sudo reboot" in pi.run(INSTALL)
    boot = pi.path("/boot/firmware/config.txt").read_text()
    assert boot.startswith(BOOT_CONFIG)
    assert (boot.count("strict_gpiod"), boot.count("dtoverlay=gpio-shutdown,gpio_pin=3")) == (1, 1)


def provides_for_lsl_only_while_it_is_the_source(pi):
    drop_in, good = pi.path("/etc/systemd/system/blinkpilot.service.d/lsl.conf"), pi.path(CONFIG).read_text()
    pi.write(CONFIG, good.replace("thinkgear:AA:BB:CC:DD:EE:FF", "lsl:NPG"))
    pi.run(INSTALL)
    assert "IPAddressAllow=localhost" in drop_in.read_text()
    assert pi.run("ls /opt/blinkpilot/current/lib/*/site-packages/pylsl")
    pi.write(CONFIG, good)
    pi.run(INSTALL)
    assert not drop_in.exists()


def upgrades(pi):
    pi.run(f"sed -i 's/forward_speed = 0.7/forward_speed = 0.25/' {CONFIG}")
    pi.run("""sed -i 's/^version = .*/version = "99.0"/' /home/carer/blinkpilot/pyproject.toml""")
    good, old = pi.path(CONFIG).read_text(), release(pi)
    pi.write(CONFIG, good.replace("forward_speed", "forward_sped"))
    assert "forward_sped" in pi.run(INSTALL, status=1)
    assert release(pi) == old
    pi.write(CONFIG, good)

    before = snapshot(pi)
    pi.run(INSTALL)
    assert pi.run("blinkpilot --version") == "blinkpilot 99.0\n"
    assert snapshot(pi) == before
    assert json.loads(pi.path("/var/lib/blinkpilot/choices.json").read_text())["model"].startswith("models/own-")
    assert len(list(pi.path("/opt/blinkpilot/releases").iterdir())) == 1


def goes_back_when_an_upgrade_does_not_start(pi):
    old, stand_ins = release(pi), {"systemctl": SYSTEMCTL, "udevadm": "#!/bin/sh\n", "rfkill": "#!/bin/sh\n"}
    for name, script in stand_ins.items():
        pi.write(f"/usr/local/bin/{name}", script, 0o755)
    pi.path("/run/systemd/system").mkdir(parents=True, exist_ok=True)
    pi.write("/home/carer/blinkpilot/edge/blinkpilot/broken", "")
    assert "the one before is back" in pi.run(INSTALL, status=1)
    assert release(pi) == old
    assert pi.path("/systemctl.log").read_text().splitlines().count("restart blinkpilot.service") == 2
    pi.run(f"rmdir /run/systemd/system && cd /usr/local/bin && rm {' '.join(stand_ins)}")


def uninstalls(pi):
    pi.run("/opt/blinkpilot/uninstall.sh")
    assert pi.path("/boot/firmware/config.txt").read_text() == BOOT_CONFIG
    assert "forward_speed = 0.25" in pi.path(CONFIG).read_text()
    leftovers = "find /etc /opt /run /usr /var -name '*blinkpilot*' -prune -print | sort"
    assert pi.run(leftovers).split() == ["/etc/blinkpilot", "/var/lib/blinkpilot"]
    pi.run("/home/carer/blinkpilot/deploy/uninstall.sh --purge")
    assert pi.run(leftovers) == ""
    assert "blinkpilot" not in pi.run("cat /etc/passwd /etc/group")
