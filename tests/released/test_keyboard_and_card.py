"""A tablet's keys as a release stored them, and the card as it printed it."""

from pathlib import Path

from blinkpilot.choices import with_choices
from blinkpilot.config import load_config
from blinkpilot.console.system.card import OWN_ADDRESS, Hotspot


def test_the_keyboards_settings_and_a_carers_keys_open():
    config = load_config(Path(__file__).with_name("keyboard-1") / "config.toml")
    keyboard, chosen = config.keyboard, with_choices(config).keyboard.keys
    assert (keyboard.name, keyboard.adapter, keyboard.usb_device) == ("Ann's switch", "hci1", "/dev/hidg1")
    assert [(press.usage, press.hold_s) for press in keyboard.keys.values()] == [(0x1E, 0.1), (0x40, 1.5)]
    assert [(gesture, press.usage, press.hold_s) for gesture, press in chosen.items()] == [("blink3", 0x2B, 0.5)]


def test_a_printed_card_still_opens_the_devices_own_wifi():
    assert Hotspot.of("a-token-for-the-tests-0123") == Hotspot("Blinkpilot-10BE", "tg34-qgmv-zydc-rguj")
    assert OWN_ADDRESS == "10.42.0.1"
