import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation, open_recording
from blinkpilot.stream import StreamInfo
from tests.fakes.recording_files import SIGNAL, edf_bytes, zipped


def patched(data, at, text):
    return data[:at] + text.encode() + data[at + len(text) :]


@pytest.mark.parametrize(("bdf", "name"), [(False, "EDF+"), (True, "BDF+")])
def test_reads_what_another_program_wrote(load, bdf, name):
    recording = load(edf_bytes(bdf))
    assert (recording.format, recording.person, recording.seconds, recording.notes) == (name, "ann", 3, ())
    assert recording.info == StreamInfo(256, ("Fp1", "Fp2"), "Cyton")
    assert recording.annotations == (Annotation(1.0, 0.5, "blink2"),)
    assert_allclose(recording.samples(), SIGNAL[:, :2], atol=1e-4 if bdf else 0.01)


def test_plain_edf_and_edf_in_a_zip(load):
    assert load(edf_bytes(annotations=None)).format == "EDF"
    assert_allclose(load(zipped({"a.edf": edf_bytes()})).samples(), SIGNAL[:, :2], atol=0.01)


def test_units_become_microvolts(load):
    assert_allclose(load(edf_bytes(unit="mV", per_uv=1e-3)).samples(), SIGNAL[:, :2], atol=0.01)
    assert_allclose(load(edf_bytes(unit="", per_uv=1e-3), unit="mV").samples(), SIGNAL[:, :2], atol=0.01)
    assert "taken as µV" in load(edf_bytes(unit="")).notes[0]


def test_a_pause_in_a_discontinuous_file_is_a_gap(load):
    data = patched(edf_bytes(), 192, "EDF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    recording = load(data)
    assert [(chunk.lost, len(chunk.samples)) for chunk in recording.chunks()] == [(0, 512), (5 * 256, 256)]
    assert recording.seconds == 8
    with pytest.raises(BlinkpilotError, match="record 3 starts before"):
        load(data.replace(b"+7\x14\x14", b"+1\x14\x14"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[:100], "cut short, inside its header"),
        (lambda data: data[:700], "cut short, inside its header"),
        (lambda data: patched(data, 236, "many"), "'many' as the number of records"),
        (lambda data: data[:1024], "has a heading and no samples"),
        (lambda data: patched(data, 244, "0"), "lasts no time"),
        (lambda data: patched(data, 244, "100"), "too slowly"),
        (lambda data: patched(data, 252, "9999"), "limit of 513 signals"),
        (lambda data: patched(data, 184, "512 "), "does not fit its 3 signals"),
        (lambda data: data[:2000] + b"\xff" * 1200 + data[3200:], "annotations of record 1 cannot be read"),
        (lambda data: data.replace(b"32767   ", b"-32768  "), "gives Fp1 an empty range"),
    ],
)
def test_damage_is_named_on_opening(load, spoil, message):
    with pytest.raises(BlinkpilotError, match=message):
        load(spoil(edf_bytes()))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(BlinkpilotError, match=r"cannot read .*gone.edf: No such file"):
        open_recording(tmp_path / "gone.edf")
    with pytest.raises(BlinkpilotError, match="is a folder"):
        open_recording(tmp_path)


def test_a_file_that_its_writer_never_closed_gives_its_whole_records(load):
    recording = load(patched(edf_bytes(), 236, "-1")[:-10])
    assert recording.seconds == 2
    assert "after the last complete record" in recording.notes[0]


@pytest.fixture
def night(tmp_path):
    """Sleep-EDF's pair of files, with its channels and rates, three minutes long."""
    rng = np.random.default_rng(0)
    kinds = [("EEG Fpz-Cz", 100, "uV"), ("EEG Pz-Oz", 100, "uV"), ("EOG horizontal", 100, "uV")]
    kinds += [
        ("Resp oro-nasal", 1, ""),
        ("EMG submental", 1, "uV"),
        ("Temp rectal", 1, "DegC"),
        ("Event marker", 1, ""),
    ]
    signals = [edfio.EdfSignal(rng.normal(size=180 * hz), hz, label=n, physical_dimension=u) for n, hz, u in kinds]
    start = {"recording": edfio.Recording(startdate=datetime.date(1989, 4, 24)), "starttime": datetime.time(16, 13)}
    edfio.Edf(signals, data_record_duration=30, **start).write(tmp_path / "SC4012E0-PSG.edf")
    texts = [*(f"Sleep stage {stage}" for stage in "W14"), "Movement time", "Sleep stage R", "Sleep stage ?"]
    marks = [edfio.EdfAnnotation(30 * at, 900 if "?" in text else 30, text) for at, text in enumerate(texts)]
    edfio.Edf([], annotations=marks, **start).write(tmp_path / "SC4012EC-Hypnogram.edf")
    return tmp_path / "SC4012E0-PSG.edf"


def test_a_sleep_edf_night_loads_as_it_is(night):
    recording = open_recording(night)
    assert (recording.info, recording.person) == (StreamInfo(100, ("Fpz-Cz", "Pz-Oz")), "SC401")
    stages = [(mark.onset_s, mark.text) for mark in recording.annotations]
    assert stages == [(0, "wake"), (30, "n1"), (60, "n3"), (120, "rem")]
    assert_allclose(recording.samples()[:, 1], edfio.read_edf(night).signals[1].data, atol=1e-9)
    assert "EOG horizontal, Resp oro-nasal" in recording.notes[0]


def test_channels_are_chosen_by_any_spelling_or_renamed(load, night):
    data = night.read_bytes()
    assert load(data, channels=("eog HORIZONTAL", "eeg fpz-cz.")).info.channels == ("EOG horizontal", "Fpz-Cz")
    assert load(data, channels=("-", "Oz")).info.channels == ("Oz",)
    with pytest.raises(BlinkpilotError, match="differ in rate"):
        load(data, channels=("Fpz-Cz", "EMG submental"))
    with pytest.raises(BlinkpilotError, match="has Fpz-Cz, Pz-Oz"):
        load(data, channels=("C3",))


def test_what_the_file_states_outranks_a_flag_and_says_so(load):
    recording = load(edf_bytes(), rate_hz=100, unit="mV", headset="muse")
    assert (recording.info.rate_hz, recording.info.headset) == (256, "Cyton")
    assert sum("was not used" in note for note in recording.notes) == 3
