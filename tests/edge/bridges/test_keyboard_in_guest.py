import re

import pytest

from tests.fakes.radio_guest import INSTALL, radio_guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]

KEY_SPACE, KEY_ENTER, KEY_1 = 57, 28, 2  # from the kernel's input-event-codes.h
KEYS = """[keyboard.keys]
blink2 = { key = "space" }
blink3 = { key = "enter", hold_s = 1.5 }
long = { key = "1", hold_s = 5 }
"""
# An emulated processor on a busy machine can stall for longer than a Pi ever should.
PATIENCE = "[Service]\nWatchdogSec=15\nTimeoutStopSec=120\n"
# The kernel gives a new controller 2 s to answer, which the emulator can miss.
CONTROLLERS = """systemctl start bluetooth
for _ in 1 2 3 4 5; do
    systemctl stop controllers || true
    systemd-run --unit controllers --nice -19 btvirt -L -l2
    sleep 15
    if (($(busctl tree --list org.bluez | grep -c 'hci[01]$') == 2)); then break; fi
done
"""


@pytest.mark.parametrize(
    ("way", "settings", "modules", "script"),
    [
        ("usb", "usb = true\nbluetooth = false", ["dummy_hcd"], ""),
        ("bluetooth", 'adapter = "hci0"', ["hci_vhci", "uhid"], CONTROLLERS),
    ],
    ids=["usb", "bluetooth"],
)
def test_a_real_kernel_gets_each_key_and_its_release_after_a_crash_too(way, settings, modules, script):
    files = {
        "/etc/blinkpilot/config.toml": f"[keyboard]\n{settings}\n{KEYS}",
        "/etc/systemd/system/blinkpilot-keyboard.service.d/patience.conf": PATIENCE,
    }
    guest = radio_guest(*modules)
    output = guest.run(f"{INSTALL}{script}python tests/edge/bridges/keyboard_in_guest.py {way}", files, 2400)
    print(output)
    assert f"blink2: key {KEY_SPACE} for" in output
    assert 1.0 < float(re.search(rf"blink3: key {KEY_ENTER} for (\S+) s", output)[1]) < 4
    assert f"after KILL: key {KEY_1} released" in output
    assert f"after STOP: key {KEY_1} released" in output
    assert f"at last: key {KEY_SPACE}" in output
    assert "Traceback" not in guest.journal
