"""The real units, udev rules and lgpio under a live systemd, in a guest with a Pi's header and no network."""

import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.fakes.guest import Guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]

HERE = Path(__file__).parent
BUILD = f"""mkdir /opt/header && cd /opt/header && echo 'obj-m = header.o' >Kbuild
cat >header.c <<'END'
{(HERE.parent / "fakes/header_module.c").read_text()}END
make -s -C /lib/modules/*/build M=/opt/header
"""
CONFIG = """
data_dir = "/var/lib/blinkpilot"
source.address = "thinkgear:/dev/absent"
[outputs]
stop_switch = 26
heartbeat = 27
switches.bell = { pin = 5, active_low = true }
[outputs.motors]
left = { driver = "servo", pin = 12 }
right = { driver = "l298n", pwm = 16, in1 = 17, in2 = 18 }
enable = 22
brake = 19
"""
SAFE = {5: 1, 16: 0, 17: 0, 18: 0, 19: 0, 22: 0, 27: 0}


@pytest.fixture(scope="module")
def seen():
    guest = Guest(["linux-headers-amd64", "make", "espeak-ng", "rfkill"], prepare=BUILD)
    script = (HERE / "live_systemd.sh").read_text()
    said = guest.run(script, {"/etc/blinkpilot/config.toml": CONFIG}, timeout_s=2400)
    print(said)
    return SimpleNamespace(journal=guest.journal, **dict(re.findall(r"(?m)^NOTE (\w+)=(.*)", said)))


def of_our_pins(listed):
    return {pin: int(listed.split(",")[pin]) for pin in SAFE}


def test_both_units_start_with_no_network_and_stay_up(seen):
    assert (seen.network, seen.units, seen.user) == ("lo", "active active", "blinkpilot")
    assert seen.restarts_while_well == "0 0"


def test_a_locked_chair_writes_no_pin(seen):
    assert of_our_pins(seen.later_writes) == of_our_pins(seen.idle_writes)


def test_a_hung_loop_is_killed_by_the_watchdog_and_the_pins_end_safe(seen):
    hung = of_our_pins(seen.hung_levels)
    assert (hung[17], hung[19], hung[22], seen.hung_pulse_ns) == (1, 1, 1, "1750000,0")
    assert "blinkpilot.service: Watchdog timeout" in seen.journal
    assert (of_our_pins(seen.killed_levels), seen.killed_pulse_ns) == (SAFE, "0,0")
    assert (seen.restarts, seen.state) == ("1", "locked")


def test_the_shutdown_button_in_motion_is_an_orderly_stop(seen):
    assert "Power key pressed" in seen.journal
    assert seen.shutdown == "stopping success"
    assert (of_our_pins(seen.shut_down_levels), seen.shut_down_pulse_ns) == (SAFE, "0,0")


def test_speech_is_checked_as_the_services_user(seen):
    assert seen.speech.startswith("ok speech the service can play")
    assert seen.speech_for_root_alone.startswith("FAIL")


def test_a_bluetooth_adapter_that_is_plugged_in_later_is_unblocked(seen):
    assert (seen.blocked_without_our_rule, seen.blocked_with_our_rule) == ("1", "0")
