"""The command. Signals go to a real process; the link's troubles come from scripted connections."""

import signal
import subprocess
import sys
import wave
from contextlib import suppress
from functools import partial

import pytest

from blinkpilot.cli import main
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Prompt
from blinkpilot.files import open_recording
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.thinkgear import INFO
from blinkpilot.recording import guided
from blinkpilot.recording.screen import Screen
from blinkpilot.sources.link import Link
from blinkpilot.stream import Chunk
from tests.fakes.recording_files import SIGNAL
from tests.fakes.waiting import wait_until

EIGHTH = Chunk(SIGNAL[:64, :1])  # of a second


class Scripted:
    """Delivers its chunks as fast as they are taken, then drops the link."""

    info = INFO

    def __init__(self, chunks):
        self._chunks = list(chunks)

    def read(self):
        if not self._chunks:
            raise LinkError("the headset has gone", "Switch it on.", "stream")
        return [self._chunks.pop(0)]

    def close(self):
        pass


@pytest.fixture
def record(tmp_path, monkeypatch):
    def record(scripts, *flags):
        def connect(settings):
            return Scripted(scripts.pop(0) if scripts else [])

        monkeypatch.setattr(guided, "connect_metered", connect)
        return main(["record", "-o", str(tmp_path / "a.edf"), "--source", "sim:", *flags])

    return record


def test_cues_are_shown_and_labelled_unless_contact_was_lost(record, tmp_path, monkeypatch, capsys):
    prompts = []
    monkeypatch.setattr(Link, "hear", lambda _, event: prompts.append(event))
    off, on = (Chunk(EIGHTH.samples, contact=(contact,)) for contact in (0.0, 1.0))
    script = [*[EIGHTH] * 44, off, on, *[EIGHTH] * 40]
    assert record([script], "--cues", "blink2,left", "--order", "cycle", "--seconds", "6", "--person", "ann") == 0
    recording, shown = open_recording(tmp_path / "a.edf"), capsys.readouterr().err
    assert [(mark.onset_s, mark.text) for mark in recording.annotations] == [(3, "blink2"), (7, "blink2")]
    assert (recording.seconds, recording.person) == (9, "ann")
    assert prompts == [Prompt(3, "blink2"), Prompt(5, "left"), Prompt(7, "blink2")]
    for text in (">>> Blink twice", ">>> left", "0:09 left", "contact LOST at Fp1", "2 of 3 cues labelled"):
        assert text in shown


def test_a_link_that_comes_back_leaves_a_gap(record, tmp_path):
    assert record([[EIGHTH] * 8, [], [EIGHTH] * 800], "--seconds", "60") == 0
    recording = open_recording(tmp_path / "a.edf")
    assert recording.seconds == 60
    assert sum(chunk.lost > 0 for chunk in recording.chunks()) == 1


def test_a_link_that_stays_lost_keeps_the_recording(record, tmp_path, monkeypatch, capsys):
    # Patience ends only once the loss has been shown, however slow the machine.
    monkeypatch.setattr(
        Screen, "say", lambda _, text: "No signal" in text and monkeypatch.setattr(guided, "GIVE_UP_S", 0)
    )
    assert record([[EIGHTH] * 12], "--cues") == 1
    assert "the headset has gone. Switch it on." in capsys.readouterr().err.splitlines()[-1]
    assert open_recording(tmp_path / "a.edf").seconds == 1.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [((), "already exists"), (("--every", "3"), "Add --cues"), (("--seconds", "0"), "--seconds must be")],
)
def test_refusals_come_first_and_touch_nothing(record, tmp_path, capsys, flags, message):
    (tmp_path / "a.edf").write_text("precious")
    assert record([[EIGHTH] * 9], *flags) == 1
    assert message in capsys.readouterr().err
    assert (tmp_path / "a.edf").read_text() == "precious"


def seconds_in(path):
    with suppress(BlinkpilotError):
        return open_recording(path).seconds
    return 0


def test_real_processes_interrupted_killed_and_answered_by_the_simulator(tmp_path):
    """All at once, because the simulator runs in real time."""
    cases = {
        "SIGINT": (),
        "SIGTERM": ("--cues",),
        "SIGKILL": (),
        "cued": ("--cues", "blink3", "--seconds", "3", "--every", "3"),
    }
    command = [sys.executable, "-m", "blinkpilot", "record", "--source", "sim:", "-o"]
    running = {name: subprocess.Popen([*command, tmp_path / f"{name}.edf", *flags]) for name, flags in cases.items()}
    try:
        for name, status in (("SIGINT", 0), ("SIGTERM", 130), ("SIGKILL", -9)):
            seen_s = wait_until(partial(seconds_in, tmp_path / f"{name}.edf"))
            running[name].send_signal(getattr(signal, name))
            assert running[name].wait(60) == status
            assert open_recording(tmp_path / f"{name}.edf").seconds >= seen_s
        assert running["cued"].wait(90) == 0
    finally:
        for process in running.values():
            process.kill()
            process.wait()
    recording = open_recording(tmp_path / "cued.edf")
    assert [mark.text for mark in recording.annotations] == ["blink3"]
    assert recording.samples()[3 * 512 :].max() > 50


def test_the_sound_is_a_player_if_one_works_and_else_the_bell(tmp_path, monkeypatch, capsys):
    player = tmp_path / "aplay"
    player.write_text(
        f'#!/bin/sh\n/bin/cp "$1" {tmp_path}/part && /bin/mv {tmp_path}/part {tmp_path}/heard.wav\nexit 1\n'
    )
    player.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with Screen() as screen:
        screen.cue("blink3")
        assert "\a" not in capsys.readouterr().err
        wait_until((tmp_path / "heard.wav").exists)
        with wave.open(str(tmp_path / "heard.wav")) as sound:
            assert sound.getnframes() / sound.getframerate() == pytest.approx(3 * 0.11)
        wait_until(lambda: screen.cue("blink1") or "\a" in capsys.readouterr().err)
