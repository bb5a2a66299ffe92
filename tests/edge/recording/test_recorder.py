import errno
import os

import mne
import pytest
from numpy.testing import assert_allclose

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation, open_recording
from blinkpilot.recording.recorder import Recorder
from blinkpilot.stream import Chunk, StreamInfo
from tests.fakes.recording_files import SIGNAL

MUSE = StreamInfo(256, ("TP9", "TP10"), "Muse")
ROWS = SIGNAL[:700, :2]


@pytest.mark.parametrize(("headset", "offset_uv", "suffix"), [("Muse", 0, ".edf"), ("Cyton", 90_000, ".bdf")])
def test_mne_and_we_read_back_the_signal(tmp_path, headset, offset_uv, suffix):
    info = StreamInfo(250, ("Fp1", "Fp2"), headset)
    with Recorder(tmp_path / "a.edf", info, "Zoë B") as recorder:
        for start in range(0, len(ROWS), 7):
            recorder.add(Chunk(ROWS[start : start + 7] + offset_uv))
        recorder.mark(Annotation(0.5, 2, "blink2"))
    recording, raw = open_recording(recorder.path), mne.io.read_raw(recorder.path, verbose="error")
    assert (recorder.path.suffix, recording.info, recording.person) == (suffix, info, "Zoë B")
    assert_allclose(recording.samples(), ROWS + offset_uv, atol=0.04, rtol=0)
    assert_allclose(raw.get_data(units="uV").T[: len(ROWS)], recording.samples(), atol=1e-6)
    assert (raw.annotations[0]["onset"], raw.annotations[0]["description"]) == (0.5, "blink2")


def test_the_file_is_whole_wherever_writing_stops(tmp_path):
    with Recorder(tmp_path / "a.edf", MUSE) as recorder:
        recorder.mark(Annotation(0, 1, "blink1"))
        recorder.add(Chunk(ROWS))
        counted = recorder.path.read_bytes()
    next_record = recorder.path.read_bytes()[len(counted) :]
    for written in (0, 1, len(next_record) // 2, len(next_record)):
        (tmp_path / "killed.edf").write_bytes(counted + next_record[:written])
        recording = open_recording(tmp_path / "killed.edf")
        seconds = len(ROWS) / MUSE.rate_hz if written == len(next_record) else 2  # a whole record needs no count
        assert (recording.seconds, recording.annotations) == (seconds, (Annotation(0, 1, "blink1"),))


def test_gaps_and_a_flood_of_late_marks_are_kept(tmp_path):
    marks = tuple(Annotation(number / 100, 0.5, "left") for number in range(100))
    with Recorder(tmp_path / "a.edf", MUSE) as recorder:
        recorder.add(Chunk(ROWS[:256]))
        for mark in marks:
            recorder.mark(mark)
        recorder.add(Chunk(ROWS[:0], lost=300))
        recorder.add(Chunk(ROWS[:100], lost=20))
    recording = open_recording(recorder.path)
    assert [(chunk.lost, len(chunk.samples)) for chunk in recording.chunks()] == [(0, 256), (320, 100)]
    assert (recording.annotations, recording.seconds) == (marks, recorder.seconds)


def test_a_full_disk_keeps_what_was_recorded(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with Recorder(tmp_path / "a.edf", MUSE) as recorder:
        recorder.add(Chunk(ROWS))
        monkeypatch.setattr(os, "fsync", full)
        with pytest.raises(BlinkpilotError, match=r"No space left.*first 2 s are kept"):
            recorder.add(Chunk(ROWS))
    assert open_recording(recorder.path).seconds >= 2


def test_nothing_is_overwritten_and_nothing_empty_is_left(tmp_path):
    (tmp_path / "a.edf").write_text("precious")
    with pytest.raises(BlinkpilotError, match="already exists"):
        Recorder(tmp_path / "a.edf", MUSE)
    Recorder(tmp_path / "b.edf", MUSE).close()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
