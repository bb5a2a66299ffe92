import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.headsets import athena, ganglion, mindwave_ble, muse
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources import opening
from blinkpilot.sources.link import Down, Link, Patience, Up
from tests.fakes import headsets, wire_formats
from tests.fakes.bluez import FakeBluez
from tests.fakes.listening import QUICK, descriptors, noise, notify, samples_of, stream, wait_for
from tests.fakes.waiting import wait_until

SIGNAL = noise(5120, 4)
PACKETS = wire_formats.muse(SIGNAL)
MUSE = SourceSettings(address="muse:Muse-1A2B")
DECODERS = {
    "muse": (muse.MuseDecoder, PACKETS),
    "athena": (lambda: athena.AthenaDecoder(muse.ATHENA_DATA), wire_formats.athena(SIGNAL)),
    "ganglion 2": (ganglion.DeltaDecoder, wire_formats.ganglion_2(SIGNAL[:402])),
    "ganglion 3": (ganglion.GanglionDecoder, wire_formats.ganglion_3(SIGNAL[:402])),
    "mindwave": (mindwave_ble.MindWaveBleDecoder, wire_formats.mindwave_ble(SIGNAL[:, :1])),
}


@pytest.mark.parametrize(("kind", "packets"), DECODERS.values(), ids=DECODERS)
@given(st.lists(st.tuples(st.integers(0, 24), st.binary(max_size=4), st.integers(0, 4) | st.just(999)), max_size=40))
def test_no_damage_makes_a_decoder_raise_or_miscount(kind, packets, edits):
    damaged = [
        packet._replace(data=packet.data[:at] + new + packet.data[at + removed :])
        for packet, (at, new, removed) in zip(packets, edits, strict=False)
    ]
    decoder = kind()
    chunks = notify(decoder, damaged + packets[:101])
    samples = samples_of(chunks)
    assert samples.shape == (decoder.batch.counts.samples, len(decoder.info.channels))
    assert np.isfinite(samples).all()
    assert all(0 <= chunk.battery_percent <= 100 for chunk in chunks if chunk.battery_percent is not None)


def test_a_link_that_bluez_kept_after_a_kill_is_adopted_without_a_scan(bus):
    with FakeBluez(bus, headsets.Muse(PACKETS)) as bluez:
        bluez.hold_link()
        wait_until(lambda: bluez.connected)
        with Link(MUSE) as link:
            np.testing.assert_allclose(samples_of(stream(link, len)[1])[:12], SIGNAL[:12], atol=0.25)
        assert not {"StartDiscovery", "Connect"} & set(bluez.calls)
        assert not bluez.connected


def test_the_chosen_adapter_is_used(bus):
    with FakeBluez(bus, headsets.Muse(PACKETS), adapter="hci1") as bluez:
        with pytest.raises(LinkError, match="not in reach"):
            opening.connect(SourceSettings(address=MUSE.address, adapter="hci0"))
        with pytest.raises(LinkError, match=r"adapter 'hci7' not found.*source.adapter"):
            opening.connect(SourceSettings(address=MUSE.address, adapter="hci7"))
        with Link(SourceSettings(address=f"muse:{bluez.headset.address.lower()}", adapter="hci1")) as link:
            assert wait_for(link, Up).info.headset == "Muse"


def test_another_headset_with_a_similar_name_is_not_taken(bus):
    with FakeBluez(bus, headsets.Muse(PACKETS)) as bluez, pytest.raises(LinkError, match="Muse-1A2 is not in reach"):
        opening.connect(SourceSettings(address="muse:Muse-1A2"))
    assert "Connect" not in bluez.calls


def test_a_ganglion_is_found_by_its_old_name_after_new_firmware_renames_it(bus):
    with FakeBluez(bus, headsets.Ganglion3([])):
        opening.connect(SourceSettings(address="ganglion:Ganglion-1A2B")).close()
        with pytest.raises(LinkError, match="not in reach"):
            opening.connect(SourceSettings(address="ganglion:Ganglion-1a2c"))


def test_a_headset_that_connects_but_sends_nothing_is_never_up(bus):
    with FakeBluez(bus, headsets.Muse([])), Link(MUSE, patience=Patience(first_samples_s=0.1)) as link:
        news = wait_for(link, Up | Down, "samples")
    assert (news.stage, news.reason) == ("start", "connected, but no samples came")


def test_the_wrong_kind_of_headset_fails_at_the_start_and_is_let_go(bus):
    with FakeBluez(bus, headsets.Ganglion2([])) as bluez, Link(SourceSettings(address="muse:Ganglion-1a2b")) as link:
        assert "kind of headset" in wait_for(link, Down, "stage='start'").advice
        assert "Disconnect" in bluez.calls


def test_it_survives_bluez_being_killed_and_restarted(bus):
    with Link(MUSE, patience=QUICK) as link:
        with FakeBluez(bus, headsets.Muse(PACKETS)):
            wait_for(link, Up)
        assert "Switch Blinkpilot off and on" in wait_for(link, Down, "the Bluetooth service is not running").advice
        with FakeBluez(bus, headsets.Muse(PACKETS)):
            wait_for(link, Up)
            link.close()


def test_bluetooth_switched_off_is_explained(bus):
    with FakeBluez(bus, headsets.Muse([]), powered=False), pytest.raises(LinkError, match="rfkill unblock"):
        opening.connect(MUSE)


def test_no_system_bus_is_explained():
    with pytest.raises(LinkError, match="the system bus cannot be reached"):
        opening.connect(MUSE)


def test_reconnecting_leaks_no_descriptor(bus):
    open_descriptors = []
    settings = SourceSettings(address="ganglion:Ganglion-1a2b")
    with FakeBluez(bus, headsets.Ganglion3(DECODERS["ganglion 3"][1])) as bluez, Link(settings, patience=QUICK) as link:
        for _ in range(8):
            wait_for(link, Up)
            open_descriptors.append(descriptors())
            bluez.unplug()
            wait_for(link, Down)
            bluez.plug()
    assert min(open_descriptors[-3:]) <= max(open_descriptors[:3])
