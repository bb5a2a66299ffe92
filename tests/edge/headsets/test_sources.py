import itertools
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import open_recording
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.files.recording import Recording
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources import opening, playback
from blinkpilot.sources.link import Delivery, Ended, Link, Up
from blinkpilot.stream import Chunk, StreamInfo
from blinkpilot.tomlfile import convert
from tests.fakes import headsets, wire_formats
from tests.fakes.listening import news_from, noise, samples_of, stream, timeline, wait_for
from tests.fakes.serial_port import PtyHeadset

INFO = StreamInfo(250.0, ("Fp1", "Fp2"), "Cyton")
RECORDING = Recording(Path("made.edf"), "EDF+", INFO, 1.0, lambda: iter([Chunk(noise(250, 2))]))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"address": "/dev/ttyUSB0"}, "KIND one of thinkgear, "),
        ({"address": "AA:BB:CC:DD:EE:FF"}, "KIND one of thinkgear, "),
        ({"address": "muse:"}, "like muse:Muse-1A2B"),
        ({"address": "cyton:/dev/\0"}, "like cyton:/dev/ttyUSB0"),
        ({"address": "mindwave-usb:/dev/ttyUSB0"}, "@F64F"),
        ({"adapter": "1"}, "like hci1"),
        ({"channels": ["Fp1", "EEG FP1."]}, "repeated name"),
        ({"channels": ["Fp1", " "]}, "empty"),
        ({"rfcomm_channel": 0}, "rfcomm_channel"),
    ],
)
def test_bad_settings_are_refused_with_the_fix(table, message):
    with pytest.raises(BlinkpilotError, match=message):
        convert(table, SourceSettings, "chair.toml")


def test_a_command_lines_source_is_checked_and_keeps_the_other_settings():
    settings = SourceSettings(adapter="hci1").with_address("Muse: Muse-1A2B ")
    assert (settings.kind, settings.where, settings.adapter) == ("muse", "Muse-1A2B", "hci1")
    assert settings.with_address(None) == settings
    with pytest.raises(BlinkpilotError, match="KIND:WHERE"):
        settings.with_address("")


@pytest.mark.parametrize(
    ("address", "where"), [("file:a.edf", "/etc/a.edf"), ("file:~/a.edf", "~/a.edf"), ("muse:a", "a")]
)
def test_only_a_relative_file_is_taken_from_the_configurations_folder(address, where):
    assert SourceSettings(address=address).relative_to(Path("/etc")).where == where


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (SourceSettings(address="thinkgear:AA:BB:CC"), "six pairs"),
        (SourceSettings(address="file:missing.edf"), "missing.edf"),
        (SourceSettings(channels=("Fp1", "Fp2")), "2 names, but .* has 1 channel."),
    ],
)
def test_a_source_that_can_never_work_is_refused_before_connecting(settings, message):
    with pytest.raises(BlinkpilotError, match=message) as caught:
        opening.expected_info(settings)
    assert not isinstance(caught.value, LinkError)


def test_a_file_that_needs_options_is_sent_to_convert(tmp_path):
    np.savetxt(tmp_path / "plain.csv", noise(500, 2), delimiter=",")
    with pytest.raises(BlinkpilotError, match=r"--.*blinkpilot convert"):
        opening.expected_info(SourceSettings(address=f"file:{tmp_path}/plain.csv"))


def test_naming_the_electrodes_keeps_only_those_inputs(tmp_path):
    signal = np.hstack((noise(999, 2), np.full((999, 6), 187_500)))
    settings = SourceSettings(address=f"cyton:{tmp_path}/tty", channels=("AF7", "AF8"))
    board = headsets.Cyton(wire_formats.cyton(signal), speed=8)
    with PtyHeadset(tmp_path / "tty", board), Link(settings, opening.connect_metered) as link:
        info, chunks = stream(link, lambda chunks: any(chunk.contact for chunk in chunks))
    assert info == StreamInfo(250, ("AF7", "AF8"), "Cyton")
    np.testing.assert_allclose(samples_of(chunks)[:125], signal[10:135, :2], atol=0.012)
    assert next(chunk.contact for chunk in chunks if chunk.contact) == (1, 1)


def test_a_port_that_is_missing_taken_or_no_port_is_explained(tmp_path):
    settings = SourceSettings(address=f"thinkgear:{tmp_path}/tty")
    with pytest.raises(LinkError, match="Plug the dongle in"):
        opening.connect(settings)
    with PtyHeadset(tmp_path / "tty", headsets.Headset([])):
        first = opening.connect(settings)
        with pytest.raises(LinkError, match=r"in use\. Close the other program"):
            opening.connect(settings)
        first.close()
    (tmp_path / "tty").write_bytes(b"a capture")
    with pytest.raises(BlinkpilotError, match=r"is a file.*use file:"):
        opening.expected_info(settings)


def test_a_file_plays_no_faster_than_it_was_made_and_then_ends(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    write_edf(tmp_path / "a.edf", RECORDING)
    with Link(SourceSettings(address="file:~/a.edf"), opening.connect_metered) as link:
        assert wait_for(link, Up).info == INFO
        deliveries = list(itertools.takewhile(lambda news: news != Ended(), news_from(link)))
    chunks = [chunk for delivery in deliveries for chunk in delivery.chunks]
    np.testing.assert_array_equal(samples_of(chunks), open_recording(tmp_path / "a.edf").samples())
    assert {chunk.contact for chunk in chunks if chunk.contact} == {(1, 1)}
    assert all(isinstance(news, Delivery) for news in deliveries)


def test_playback_keeps_pace_and_reports_and_waits_only_a_second_of_a_long_gap(monkeypatch):
    class Clock:
        now_s = 0.0

        def monotonic(self):
            return self.now_s

        def sleep(self, seconds):
            self.now_s += seconds

    monkeypatch.setattr(playback, "time", clock := Clock())
    chunks = [Chunk(noise(250, 2)), Chunk(noise(0, 2), battery_percent=9.0), Chunk(noise(125, 2), lost=2500)]
    connection, got = playback.Playback(replace(RECORDING, chunks=lambda: iter(chunks))), []
    with pytest.raises(EOFError):
        got.extend(itertools.chain.from_iterable(iter(connection.read, None)))
    assert timeline(got) == timeline(chunks)
    assert clock.now_s == pytest.approx(2.5)


def test_serial_sources_do_not_import_bleak():
    modules = ", ".join(f"blinkpilot.headsets.{name}" for name in ("mindwave", "mindwave_usb", "cyton"))
    code = f"import sys, blinkpilot.sources.link, {modules}; sys.exit('bleak' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
