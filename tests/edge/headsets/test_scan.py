from serial.tools.list_ports_common import ListPortInfo

from blinkpilot.headsets import scan
from blinkpilot.headsets.scan import Found, headsets_in_reach
from blinkpilot.headsets.settings import SourceSettings
from tests.fakes import headsets
from tests.fakes.bluez import FakeBluez
from tests.fakes.waiting import wait_until


def _ports(monkeypatch, *ids):
    ports = [ListPortInfo(f"/dev/ttyFAKE{index}") for index in range(len(ids))]
    for port, usb_id in zip(ports, ids, strict=True):
        port.vid, port.pid = usb_id
    monkeypatch.setattr(scan.list_ports, "comports", lambda: ports)


def test_dongles_are_listed_even_when_bluetooth_cannot_be_searched(monkeypatch):
    _ports(monkeypatch, (0x0403, 0x6015), (0x2341, 0x0043), (0x1A86, 0x7523))
    reach = headsets_in_reach(SourceSettings())
    assert [found.address for found in reach.found] == ["cyton:/dev/ttyFAKE0", "mindwave-usb:/dev/ttyFAKE2@ID"]
    assert "system bus" in reach.problems[0].reason


def test_advertising_and_paired_headsets_are_listed_and_none_is_connected_to(bus, monkeypatch):
    _ports(monkeypatch)
    headset = headsets.Muse([])
    headset.name = "Muse-1A2B\x1b[2J"
    bluez = FakeBluez(bus, headset)
    for number, name in enumerate(("MindWave Mobile", "Keyboard", "HC-06")):
        device = {"Address": f"20:68:9D:00:00:0{number}", "Name": name, "Class": 0, "Paired": True, "Connected": False}
        bluez.objects[f"/org/bluez/hci0/dev_{number}"] = "org.bluez.Device1", device | {"Adapter": "/org/bluez/hci0"}
    with bluez:
        reach = headsets_in_reach(SourceSettings(address="thinkgear:20:68:9d:00:00:02"), seconds=1.0)
    assert reach.found == [
        Found("muse:00:55:DA:B0:1A:2B", "Muse-1A2B[2J (-60 dBm)"),
        Found("thinkgear:20:68:9D:00:00:00", "MindWave Mobile (paired; may be off)", paired=True),
        Found("thinkgear:20:68:9D:00:00:02", "HC-06 (paired; may be off)", paired=True),
    ]
    assert (reach.problems, "Connect" in bluez.calls) == ([], False)


def test_a_headset_in_use_is_listed_though_it_does_not_advertise(bus, monkeypatch):
    _ports(monkeypatch)
    with FakeBluez(bus, headsets.Ganglion3([])) as bluez:
        bluez.hold_link()
        wait_until(lambda: bluez.connected)
        (found,) = headsets_in_reach(SourceSettings(), seconds=0.05).found
    assert found == Found("ganglion:00:55:DA:B0:1A:2B", "Ganglion 1.3 (1a2b) (connected to this machine)")
