"""Each headset through its real transport: pyserial on a pty, or bleak on a fake BlueZ."""

from typing import NamedTuple

import numpy as np
import pytest

from blinkpilot.headsets import mindwave_usb
from blinkpilot.headsets.settings import KINDS, SourceSettings
from blinkpilot.sources import opening
from blinkpilot.sources.link import Down, Link
from tests.fakes import headsets, wire_formats
from tests.fakes.bluez import FakeBluez
from tests.fakes.listening import QUICK, noise, samples_of, stream, wait_for
from tests.fakes.serial_port import PtyHeadset


class Case(NamedTuple):
    address: str
    fake: type
    encode: object
    headset: str
    rate_hz: int
    channels: int
    error_uv: float
    battery_percent: float | None = None


CASES = {
    "mindwave": Case("thinkgear:{}", headsets.MindWave, wire_formats.thinkgear, "MindWave", 512, 1, 0.11),
    "white": Case("mindwave-usb:{}@f64f", headsets.WhiteMindWave, wire_formats.thinkgear, "MindWave", 512, 1, 0.11),
    "mobile 2": Case("mindwave-ble:{}", headsets.MindWaveBle, wire_formats.mindwave_ble, "MindWave", 512, 1, 0.11),
    "cyton": Case("cyton:{}", headsets.Cyton, wire_formats.cyton, "Cyton", 250, 8, 0.012),
    "daisy": Case("cyton:{}", headsets.CytonDaisy, wire_formats.cyton, "Cyton", 125, 16, 0.012),
    "ganglion 2": Case("ganglion:{}", headsets.Ganglion2, wire_formats.ganglion_2, "Ganglion", 200, 4, 0.1),
    "ganglion 3": Case("ganglion:{}", headsets.Ganglion3, wire_formats.ganglion_3, "Ganglion", 200, 4, 0.13),
    "muse": Case("muse:{}", headsets.Muse, wire_formats.muse, "Muse", 256, 4, 0.25, 80),
    "athena": Case("muse:{}", headsets.Athena, wire_formats.athena, "MuseAthena", 256, 4, 0.05, 80),
}


def test_every_kind_of_headset_has_a_case():
    assert {case.address.partition(":")[0] for case in CASES.values()} == KINDS.keys() - {"file", "sim", "lsl"}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_connects_streams_and_comes_back_after_a_drop_and_after_silence(case, request, tmp_path, monkeypatch):
    monkeypatch.setattr(mindwave_usb, "SETTLE_S", 0.05)
    signal = noise(12 * case.rate_hz, case.channels)
    headset = case.fake(case.encode(signal), speed=4)
    is_ble = isinstance(headset, headsets.BleHeadset)
    fake = FakeBluez(request.getfixturevalue("bus"), headset) if is_ble else PtyHeadset(tmp_path / "tty", headset)
    settings = SourceSettings(address=case.address.format(fake.where))
    with fake, Link(settings, opening.connect_metered, QUICK) as link:
        info = _check_stream(link, case, signal)
        assert set(info.channels) <= set(opening.expected_info(settings).channels)

        fake.unplug()
        assert wait_for(link, Down, "stage='find'").advice
        fake.plug()
        _check_stream(link, case, signal)

        headset.silent = True
        assert wait_for(link, Down, "has sent no samples").stage == "stream"
        headset.silent = False
        _check_stream(link, case, signal)
    assert not (is_ble and fake.connected)


def _check_stream(link, case, signal):
    info, chunks = stream(link, lambda chunks: any(c.contact for c in chunks) and len(samples_of(chunks)) > 100)
    assert (info.headset, info.rate_hz, len(info.channels)) == (case.headset, case.rate_hz, case.channels)
    got = samples_of(chunks)[:40]
    stretches = np.lib.stride_tricks.sliding_window_view(np.concatenate((signal, signal[:40])), got.shape)
    assert np.abs(stretches - got).max(axis=(1, 2, 3)).min() <= case.error_uv
    assert next(chunk.contact for chunk in chunks if chunk.contact) == (1.0,) * case.channels
    assert next((c.battery_percent for c in chunks if c.battery_percent), None) == case.battery_percent
    return info
