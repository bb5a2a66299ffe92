import asyncio

import pytest

from blinkpilot.console.system import pairing
from blinkpilot.console.system.pairing import Headset, pair, search
from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.settings import SourceSettings
from tests.fakes.bluez_pairing import Classic, PairingBluez
from tests.fakes.headsets import Muse

MINDWAVE = Headset("thinkgear:20:68:9D:4C:0A:11", "MindWave Mobile", paired=False, needs_id=False)


def test_a_search_switches_bluetooth_on_and_finds_both_kinds_of_headset_and_nothing_else(bus):
    others = [Classic(), Classic("Loudspeaker", "20:68:9D:00:00:02")]
    with PairingBluez(bus, Muse([]), others, powered=False) as bluez:
        result = asyncio.run(search(SourceSettings(), seconds=0.5))
    assert result == pairing.Search([MINDWAVE, Headset("muse:00:55:DA:B0:1A:2B", "Muse-1A2B", None, False)])
    assert not {"Connect", "Pair"} & set(bluez.calls)


def test_without_bluetooth_the_advice_needs_no_shell(bus):
    problem = asyncio.run(search(SourceSettings())).problem
    assert problem == "Bluetooth is not running on this device. Switch the device off and on."


@pytest.mark.parametrize("pin", ["0000", None])
def test_a_headset_is_paired_and_trusted_though_bluez_has_forgotten_the_search(bus, pin):
    with PairingBluez(bus, Muse([]), [device := Classic(pin=pin)]) as bluez:
        asyncio.run(pair(MINDWAVE, None))
    assert (bluez.properties(device)["Paired"], bluez.properties(device)["Trusted"]) == (True, True)


def test_a_headset_that_offers_itself_again_is_paired_afresh_and_one_that_is_off_keeps_its_key(bus, monkeypatch):
    monkeypatch.setattr(pairing, "_APPEAR_S", 0.2)
    with PairingBluez(bus, Muse([]), [device := Classic()]) as bluez:
        for device.discoverable in (True, True, False):
            asyncio.run(pair(MINDWAVE, None))
    assert [call for call in bluez.calls if call in ("Pair", "RemoveDevice")] == ["Pair", "RemoveDevice", "Pair"]
    assert bluez.properties(device)["Paired"]


@pytest.mark.parametrize(
    ("device", "adapter", "message"),
    [
        (Classic(pin="1234"), None, "did not pair"),
        (Classic(discoverable=False), None, "no longer in reach"),
        (Classic(), "hci3", "hci3 is missing"),
    ],
)
def test_a_pairing_that_fails_says_what_to_do(bus, monkeypatch, device, adapter, message):
    monkeypatch.setattr(pairing, "_APPEAR_S", 0.2)
    with PairingBluez(bus, Muse([]), [device]), pytest.raises(BlinkpilotError, match=message):
        asyncio.run(pair(MINDWAVE, adapter))
