"""Real recordings, encoded as their headset would send them and run live, against `replay` of the file."""

import json
import subprocess
import sys

import numpy as np
import pytest

from blinkpilot.config import load_config
from blinkpilot.events import Gesture
from blinkpilot.files import open_recording
from blinkpilot.headsets.cyton import OPENING_PACKETS
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.replay import Replayer
from blinkpilot.session.session import Session
from blinkpilot.sources.link import Link
from tests.fakes import headsets, wire_formats
from tests.fakes.bluez import FakeBluez
from tests.fakes.listening import samples_of, stream
from tests.fakes.serial_port import PtyHeadset


@pytest.fixture(params=["cyton/c1-00.edf", "muse/m1-0.edf"])
def worn(request, data, tmp_path):
    """(recording, the fake that plays it, its address). The signal runs on a little, mirrored, as a live one would."""
    recording = open_recording(data / "gestures" / request.param)
    signal = np.pad(recording.samples(), ((0, 500), (0, 0)), mode="reflect")
    if recording.info.headset == "Cyton":
        skipped = OPENING_PACKETS - len(wire_formats.CYTON_OPENING)
        signal = np.pad(signal, ((skipped, 0), (0, 0)), mode="edge")
        unused_inputs_railed = np.pad(signal, ((0, 0), (0, 6)), constant_values=-187_500)
        fake = PtyHeadset(tmp_path / "tty", headsets.Cyton(wire_formats.cyton(unused_inputs_railed)))
    else:
        fake = FakeBluez(request.getfixturevalue("bus"), headsets.Muse(wire_formats.muse(signal)))
    return recording, fake, f"{recording.info.headset}:{fake.where}"


def _assert_as_replayed(gestures, recording):
    events = Replayer(None, None, pytest.fail).prepare(recording)
    replayed = [event.to_dict() for event in events if isinstance(event, Gesture)]
    gestures = [gesture for gesture in gestures if gesture["t"] <= recording.seconds]
    assert len(replayed) >= 5
    assert [gesture["name"] for gesture in gestures] == [gesture["name"] for gesture in replayed]
    assert [gesture["t"] for gesture in gestures] == pytest.approx([gesture["t"] for gesture in replayed], abs=0.04)


def test_through_the_link_and_a_session(worn):
    recording, fake, address = worn
    fake.headset.speed = 40
    with fake, Link(SourceSettings(address=address)) as link:
        info, chunks = stream(link, lambda chunks: len(samples_of(chunks)) > recording.seconds * recording.info.rate_hz)
    session = Session(load_config(None), load_bundles(load_config(None)))
    events = session.open(info) + [event for chunk in chunks for event in session.push(chunk)]
    _assert_as_replayed([event.to_dict() for event in events if isinstance(event, Gesture)], recording)


@pytest.mark.slow
def test_through_the_daemon_in_real_time(worn, tmp_path, monkeypatch):
    """It needs a machine that is not overloaded: the daemon rightly refuses gestures in late samples."""
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    recording, fake, address = worn
    command = [sys.executable, "-m", "blinkpilot", "run", "--dry-run", "--json", "--source", address]
    events = []
    with fake, subprocess.Popen(command, stdout=subprocess.PIPE) as daemon:
        try:
            for event in map(json.loads, daemon.stdout):
                events.append(event)
                if event["t"] > recording.seconds or (event["event"] == "link" and not event["connected"]):
                    break
        finally:
            daemon.terminate()
    _assert_as_replayed([event for event in events if event["event"] == "gesture"], recording)
