import re

import pytest

from tests.fakes.radio_guest import INSTALL, radio_guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3600)]

# Space, Enter and 1: as the kernel's input-event-codes.h has them, and as the HID Usage Tables do.
CODES = {"usb": (57, 28, 2), "bluetooth": (44, 40, 30)}
KEYS = """[keyboard.keys]
blink2 = { key = "space" }
blink3 = { key = "enter", hold_s = 1.5 }
long = { key = "1", hold_s = 5 }
"""
# An emulated processor on a busy machine can stall for longer than a Pi ever should.
PATIENCE = "[Service]\nWatchdogSec=15\nTimeoutStopSec=120\n"
NO_KEYBOARD_PLUGIN = "[Service]\nExecStart=\nExecStart=/usr/libexec/bluetooth/bluetoothd --noplugin=hog\n"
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
        ("bluetooth", 'adapter = "hci0"', ["hci_vhci"], CONTROLLERS),
    ],
    ids=["usb", "bluetooth"],
)
def test_each_key_and_its_release_pass_through_a_real_kernel_after_a_crash_too(way, settings, modules, script):
    files = {
        "/etc/blinkpilot/config.toml": f"[keyboard]\n{settings}\n{KEYS}",
        "/etc/systemd/system/blinkpilot-keyboard.service.d/patience.conf": PATIENCE,
        "/etc/systemd/system/bluetooth.service.d/plain.conf": NO_KEYBOARD_PLUGIN,
    }
    guest = radio_guest(*modules)
    output = guest.run(f"{INSTALL}{script}python tests/edge/bridges/keyboard_in_guest.py {way}", files, 2400)
    print(output)
    space, enter, one = CODES[way]
    assert f"blink2: key {space} for" in output
    assert 1.0 < float(re.search(rf"blink3: key {enter} for (\S+) s", output)[1]) < 4
    assert f"after KILL: key {one} released" in output
    assert f"after STOP: key {one} released" in output
    assert f"at last: key {space}" in output
    assert "Traceback" not in guest.journal
