import numpy as np
import pytest
from numpy.testing import assert_allclose

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation, Hints, open_recording
from blinkpilot.files.recording import IncompleteError
from blinkpilot.headsets.thinkgear import UV_PER_COUNT
from tests.fakes import recording_files as saved
from tests.fakes.recording_files import COUNTS, EPOCH_S, SIGNAL, numbers, table

FORMATS = {  # text, format, rate, channels, headset
    "openbci4": (saved.openbci(4), "OpenBCI GUI", 250, 8, "Cyton"),
    "openbci5": (saved.openbci(5), "OpenBCI GUI", 250, 8, "Cyton"),
    "openbci6": (saved.openbci(6), "OpenBCI GUI", 250, 8, "Cyton"),
    "cyton": (saved.brainflow(), "BrainFlow", 250, 8, "Cyton"),
    "daisy": (saved.brainflow(16, 32, 125), "BrainFlow", 125, 16, "Cyton"),
    "ganglion": (saved.brainflow(4, 15, 200), "BrainFlow", 200, 4, "Ganglion"),
    "muse": (saved.brainflow(4, 8, 256), "BrainFlow", 256, 4, "Muse"),
    "muse-lsl": (saved.muse_lsl(), "muse-lsl", 256, 4, "Muse"),
    "mind-monitor": (saved.mind_monitor(), "Mind Monitor", 256, 4, "Muse"),
    "zip": (saved.zipped({"a/b.csv": saved.mind_monitor(), "__MACOSX/._b": "x"}), "Mind Monitor", 256, 4, "Muse"),
    "columns": (saved.columns(), "columns", 128, 2, None),
}


@pytest.mark.parametrize("case", FORMATS)
def test_each_format_is_known_by_its_content(load, case):
    text, name, rate_hz, width, headset = FORMATS[case]
    recording = load(text)
    assert (recording.format, recording.info.rate_hz, recording.info.headset) == (name, rate_hz, headset)
    assert recording.seconds == len(SIGNAL) / rate_hz
    assert_allclose(recording.samples(), SIGNAL[:, :width], atol=1e-9)


def test_markers_and_labels_become_annotations(load):
    assert load(saved.openbci(6)).annotations == (Annotation(0.5, 0, "2"),)
    assert load(saved.mind_monitor()).annotations == (Annotation(0.5, 0, "marker1"),)
    assert load(saved.columns()).annotations == (Annotation(0, 0.5, "rest"), Annotation(0.5, 5.5, "fermé"))


def test_assumed_electrodes_are_noted_and_can_be_named(load):
    assert "default placement is assumed" in load(saved.openbci(6)).notes[0]
    recording = load(saved.openbci(6), channels=("Fp2", "-", "Fp1"))
    assert recording.info.channels == ("Fp2", "Fp1")
    assert_allclose(recording.samples(), SIGNAL[:, [0, 2]])


@pytest.mark.parametrize(
    "content", [saved.thinkgear_bytes(), saved.hex_log(), saved.hex_log().encode("utf-16")], ids=len
)
def test_thinkgear(load, content):
    recording = load(content)
    assert (recording.info.headset, recording.seconds) == ("MindWave", len(COUNTS) / 512)
    assert_allclose(recording.samples()[:, 0], COUNTS * UV_PER_COUNT)


def test_thinkgear_bytes_pass_on_lost_contact(load):
    assert [chunk.contact for chunk in load(saved.thinkgear_bytes()).chunks() if chunk.contact] == [(0.0,)]


def test_arff_needs_its_rate(load):
    with pytest.raises(IncompleteError, match="--rate") as refusal:
        load(saved.arff())
    assert (refusal.value.outline.channels, refusal.value.outline.sample_count) == (("O1", "O2"), len(SIGNAL))
    recording = load(saved.arff(), rate_hz=128)
    assert recording.annotations == (Annotation(0, 1, "eyes_open"), Annotation(1, 5, "eyes_closed"))
    assert_allclose(recording.samples(), SIGNAL[:, :2])


def test_a_unit_is_asked_for_unless_the_numbers_can_be_microvolts(load):
    in_volts = table(["x"], lambda n, row: f"{row[0] / 1e6:.8f}")
    with pytest.raises(IncompleteError, match="does not state its rate or unit"):
        load(in_volts)
    assert_allclose(load(in_volts, rate_hz=100, unit="V").samples(), SIGNAL[:, :1], atol=1e-9)
    assert_allclose(load(in_volts, rate_hz=100, unit="2e6").samples(), 2 * SIGNAL[:, :1], atol=1e-9)
    assert "states no unit" in load(table([], lambda n, row: str(row[0])), rate_hz=100).notes[-1]


@pytest.mark.parametrize(
    ("heading", "stamp", "rate_hz"),
    [
        ("time (ms)", lambda n: f"{n * 4}", 250),
        ("time", lambda n: f"{n * 4}", 250),
        ("micros", lambda n: f"{n * 2000}", 500),
        ("Zeit", lambda n: f"{n / 75.3:.6f}", 75.3),
        ("timestamp", lambda n: f"{EPOCH_S + (n + 77) // 220}", 220),
        ("timestamp", lambda n: f"{(EPOCH_S + n // 25 / 10) * 1e6:.0f}", 250),
        ("when", lambda n: f"01/02/2024 {saved.clock(n / 200)}", 200),
        ("time", lambda n: f"{45000 + n / 200 / 86400:.11f}", 200),
    ],
)
def test_the_rate_comes_from_any_kind_of_time_stamp(load, heading, stamp, rate_hz):
    recording = load(table([f"{heading},Cz"], lambda n, row: f"{stamp(n)},{row[0]}"))
    assert (recording.info.rate_hz, recording.info.channels) == (rate_hz, ("Cz",))
    assert len(recording.samples()) == len(SIGNAL)


def test_a_mindwaves_counts_in_one_column(load):
    recording = load("raw\n" + "".join(f"{count}\n" for count in COUNTS), rate_hz=512, unit=0.22, headset="mindwave")
    assert (recording.info.channels, recording.info.headset) == (("Fp1",), "MindWave")
    assert_allclose(recording.samples()[:, 0], 0.22 * COUNTS)


@pytest.mark.parametrize("content", [saved.columns(), saved.edf_bytes()], ids=len)
def test_a_file_cut_after_opening_is_an_error(load, save, content):
    recording = load(content)
    save(content[:-2000])
    with pytest.raises(BlinkpilotError, match="cut short while it was being read"):
        recording.samples()


def test_a_time_that_counts_rows_gives_no_rate(load):
    with pytest.raises(IncompleteError, match="--rate"):
        load(table(["time,Cz"], lambda n, row: f"{n},{row[0]}"))


def test_columns_with_no_heading(load):
    recording = load(table([], lambda n, row: f"{n} {n / 100:.2f} {numbers(row[:2], ' ')} {n // 700}"))
    assert (recording.info.rate_hz, recording.info.channels) == (100, ("ch1", "ch2"))
    assert [mark.text for mark in recording.annotations] == ["0", "1"]
    assert_allclose(recording.samples(), SIGNAL[:, :2])


def test_missing_rows_and_values_are_gaps_and_labels_keep_their_time(load):
    lines = saved.columns().splitlines(keepends=True)
    lines[300] = f"{299 / 128},NaN,1,fermé\n"
    recording = load("".join(lines[:33] + lines[65:]))
    assert [(chunk.lost, len(chunk.samples)) for chunk in recording.chunks()] == [(0, 32), (32, 235), (1, 468)]
    assert recording.annotations == (Annotation(0, 0.25, "rest"), Annotation(0.5, 5.5, "fermé"))
    assert recording.info.rate_hz == 128


def test_blocks_join_without_a_seam(load, monkeypatch):
    whole = load(saved.columns())
    monkeypatch.setattr("blinkpilot.files.text._BLOCK_CHARACTERS", 500)
    pieces = load(saved.columns())
    assert len(list(pieces.chunks())) > 20
    assert (pieces.info, pieces.annotations) == (whole.info, whole.annotations)
    assert np.array_equal(pieces.samples(), SIGNAL[:, :2])


@pytest.mark.parametrize("hints", [{}, {"rate_hz": 256}])
def test_a_slow_recording_is_refused_with_the_setting_to_change(load, hints):
    with pytest.raises(BlinkpilotError, match=r"too slowly.*Recording Interval to Constant"):
        load(saved.mind_monitor(rate_hz=1), **hints)


def test_dreams_takes_its_rate_and_stages_from_its_hypnogram(save):
    path = save(saved.dreams(), "excerpt9.txt")
    with pytest.raises(IncompleteError, match="--rate"):
        open_recording(path)
    save("[Hypnogram]\n5\n1\n0\n", "Hypnogram_excerpt9.txt")
    recording = open_recording(path)
    assert (recording.info.rate_hz, recording.info.channels, recording.person) == (50, ("C3-A1",), "excerpt9")
    assert recording.annotations == (Annotation(0, 5, "wake"), Annotation(5, 10, "n3"))
    assert "hypnogram's length" in recording.notes[0]
    with pytest.raises(BlinkpilotError, match="cut short"):
        open_recording(save(saved.dreams(600), "excerpt9.txt"))


def test_a_table_of_onsets_replaces_the_labels(load, save):
    labels = save("# Onset;Duration;Label\n0,5;1,5;LEFT\n5,5;9;Sleep stage R\n99;1;right\n", "labels.csv")
    recording = load(saved.columns(), annotations=labels)
    assert recording.annotations == (Annotation(0.5, 1.5, "left"), Annotation(5.5, 0.5, "rem"))
    with pytest.raises(BlinkpilotError, match="line 2: it needs an onset"):
        load(saved.columns(), annotations=save("onset,duration,label\nsoon,1,left\n", "labels.csv"))


@pytest.mark.parametrize(
    "hints", [{"rate_hz": float("nan")}, {"unit": "ohm"}, {"unit": -1}, {"headset": "hat"}, {"channels": ("a", "A.")}]
)
def test_a_bad_flag_is_refused_by_name(hints):
    with pytest.raises(BlinkpilotError, match=f"--{next(iter(hints)).removesuffix('_hz')}"):
        Hints(**hints)
