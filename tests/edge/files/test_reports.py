"""Files in the layouts of public bug reports, each with its right result."""

import gzip
import json
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import blinkpilot
from blinkpilot.cli import main
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Fault, Gesture
from blinkpilot.files import open_recording
from tests.fakes import recording_files as saved
from tests.fakes import reported_files as reported
from tests.fakes.reported_files import EMOTIV, MUSE, blinks, codes, edf, in_tenths, stamps, text

FOUR, EIGHT, FIVE, TIMES_S = reported.muse(), blinks(250, 8), blinks(128, 5), stamps(2560, 256)
ELECTRODES, PLACES = ("TP9", "AF7", "AF8", "TP10"), ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
ALL_THREE = ["blink1", "blink2", "blink3"]
PAIR = in_tenths(["EEG Fp1-Ref", "EEG Fp2-Ref"], EIGHT[:, :2])


def notes(recording):
    return "; ".join(recording.notes)


@pytest.fixture
def replayed(caplog):
    def replayed(path, **hints):
        events = list(blinkpilot.replay(path, **hints))
        names = [event.name for event in events if isinstance(event, Gesture)]
        return names, any(isinstance(event, Fault) for event in events), caplog.text

    return replayed


def early_heading(short):
    lines = text(f"{MUSE},Right AUX", TIMES_S, FOUR, [0.0] * 2560, [0] * 1200 + list(codes(1360))).splitlines(
        keepends=True
    )
    return "".join([lines[0], *(line[:-3] + "\n" for line in lines[1:short]), *lines[short:]])


def biosemi():
    status = ("Status", "Boolean", -262144, 262143, np.repeat(codes(100), 25) + 0x1CFF00)
    return edf(
        [*((name, "uV", -262144, 262143, 32 * EIGHT[:, at]) for at, name in enumerate(PLACES[:2])), status], 250, 24
    )


def daisy():
    return reported.brainflow(blinks(125, 16), 32, np.arange(1250) * 2 % 256, stamps(1250, 125), np.arange(1250) // 625)


def emotiv_edf():
    signals = [(name, "uV", -32768, 32767, values) for name, values in reported.emotiv_columns(FIVE).items()]
    return edf(signals, 128, version="20160817")


def labrecorder():
    cues = ("cues", "Markers", 0, ("cue",), TIMES_S[[640, 1280]], ["left", "right"])
    return reported.xdf(
        cues, ("Muse", "ACC", 52, "XYZ", TIMES_S[:9], FOUR[:9, :3]), ("Muse", "EEG", 256, (), TIMES_S, FOUR)
    )


READ = {  # the file, its rate, its channels, its signal, its labels, and part of a note
    "stim": (lambda: text(f"{MUSE},stim", TIMES_S, FOUR, codes(2560) * 1.0), 256, ELECTRODES, FOUR, "1 2 3", ""),
    "early heading": (lambda: early_heading(13), 256, ELECTRODES, FOUR, "1 2 3", "one more cell"),
    "late column": (lambda: early_heading(1100), 256, ELECTRODES, FOUR, "1 2 3", "one more cell"),
    "openvibe": (lambda: reported.openvibe(FOUR[:, 0]), 512, ("Electrode",), FOUR[:, :1], "33025 33026 32779", ""),
    "no records": (lambda: edf(PAIR, 250, records=0), 250, PLACES[:2], EIGHT[:, :2], "", "lists 0 records"),
    "card": (lambda: reported.card(EIGHT) + "%STOP AT\n00002710\n" + "\0" * 999, 250, PLACES, EIGHT, "", "250 Hz"),
    "muse player": (lambda: reported.muse_player(FOUR), 256, ELECTRODES, FOUR, "marker1", "/muse/eeg"),
    "xdf": (labrecorder, 256, ELECTRODES, FOUR, "left right", "left out Muse"),
    "xdf in gzip": (lambda: gzip.compress(labrecorder()), 256, ELECTRODES, FOUR, "left right", ""),
    "gzip": (lambda: gzip.compress(text(MUSE, TIMES_S, FOUR).encode()), 256, ELECTRODES, FOUR, "", ""),
    "emotiv edf": (emotiv_edf, 128, EMOTIV, FIVE + 4200, "1 2 3", "COUNTER"),
    "emotiv pro": (lambda: reported.emotiv_pro(FIVE), 128, EMOTIV, FIVE + 4200, "1 2 3", "CQ.Overall"),
    "emotiv old": (lambda: reported.emotiv_old(reported.emotiv_columns(FIVE)), 128, EMOTIV, FIVE + 4200, "1 2 3", ""),
    "dc input": (
        lambda: edf([*PAIR, ("POL A9", "mV", -12002.9, -11502.9, np.zeros(2500))], 250),
        *(250, PLACES[:2], EIGHT[:, :2], "", "left out POL A9"),
    ),
    "daisy": (daisy, 125, (*PLACES, "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"), blinks(125, 16), "0 1", "33"),
    "biosemi": (biosemi, 250, PLACES[:2], EIGHT[:, :2], "1 2 3", "Status"),
    "athena": (
        lambda: edf(in_tenths(ELECTRODES, FOUR + 725), 256, equipment="MuseAthena"),
        *(256, ELECTRODES, FOUR, "", "subtracted 725"),
    ),
    "clock and contact": (
        lambda: text(
            "a,b,lsl_ts,pkg,fit", FOUR[:, :2], TIMES_S - 1.6e9, np.arange(2560) % 256, [100] * 9 + [75] * 2551
        ),
        *(256, ("a", "b"), FOUR[:, :2], "", "left out pkg, fit"),
    ),
}


@pytest.mark.parametrize("case", READ)
def test_it_is_read(load, case):
    make, rate_hz, channels, signal, labels, note = READ[case]
    recording = load(make())
    assert (recording.info.rate_hz, recording.info.channels) == (rate_hz, channels)
    assert_allclose(recording.samples(), signal, atol=0.51)
    assert [mark.text for mark in recording.annotations] == labels.split()
    assert note in notes(recording)
    assert "gaps" not in notes(recording)


def test_lost_packets_do_not_turn_two_singles_into_a_double(replayed, save):
    path = save(reported.openbci(blinks(250, 8, at_s=(5, 5.85)), reported.without(2500, (1310, 100))))
    names, fault, said = replayed(path)
    assert (open_recording(path).seconds, fault, set(names)) == (10, True, {"blink1"})
    assert "gaps, which come to 0.4 s" in said


def test_the_openbci_guis_small_values_are_corrected_and_true_counts_are_not(replayed, save, load):
    def bdf(stored):
        return edf([(f"EEG {at + 1}", "uV", -187500, 187500, values) for at, values in enumerate(stored.T)], 250, 24)

    names, _, said = replayed(save(bdf(EIGHT + 9000)), headset="Cyton", channels=",".join(PLACES))
    assert names == ALL_THREE
    assert "OpenBCI GUI 5 saves BDF values 44.74 times too small" in said
    assert_allclose(load(bdf(EIGHT), unit="uV").samples(), EIGHT / 44.74, atol=0.03)
    for offset_uv in (0, 9000):
        assert_allclose(load(bdf((EIGHT + offset_uv) / reported.UV_PER_COUNT)).samples(), EIGHT + offset_uv, atol=0.03)


def test_packets_of_zeros_do_not_cost_the_double_and_the_triple(replayed, save):
    signal = FOUR.copy()
    signal[1260:1272, [0, 3]] = signal[2004:2016, [0, 3]] = 0
    names, _, said = replayed(save(text(MUSE, TIMES_S, signal)))
    assert names == ALL_THREE
    assert "exact zeros" in said


def test_stamps_that_were_spread_evenly_show_what_is_missing(load):
    recording = load(text(MUSE, stamps(2248, 224.8), FOUR[:2248]))
    assert recording.info.rate_hz == 256
    assert "this Muse sends 256 Hz, and its time stamps show 224.8 Hz, so about 12 %" in notes(recording)


@pytest.mark.parametrize("name", ["out.edf", "out.csv"])
def test_a_gap_is_still_mentioned_after_converting(save, tmp_path, capsys, name):
    path = save(text(MUSE, TIMES_S + 60 * (np.arange(2560) >= 1280), FOUR))
    assert (
        main(["convert", str(path), "-o", str(tmp_path / name)]) == main(["info", str(tmp_path / name), "--json"]) == 0
    )
    summary = json.loads(capsys.readouterr().out)
    assert summary["seconds"] == 70
    assert "gaps, which come to 60 s" in summary["notes"][-1]


def test_a_file_of_labels_is_read_as_carefully_as_a_signal(load, save):
    with pytest.raises(BlinkpilotError, match="line 2: it needs an onset"):
        load(saved.edf_bytes(), annotations=save("onset,duration,label\n#DIV/0!,1,left\n1,1,rest\n", "labels.csv"))
    labels = save("onset,duration,label\n1,1,покой\n".encode("cp1251"), "labels.csv")
    assert "in labels.csv, letters that are not Unicode" in notes(load(saved.edf_bytes(), annotations=labels))


def test_channels_are_known_without_their_prefix_and_reference(load, save):
    events = blinkpilot.replay(save(edf(PAIR, 250, equipment="Cyton")))
    assert [event.name for event in events if isinstance(event, Gesture)] == ALL_THREE
    assert load(reported.emotiv_pro(FIVE), channels=("AF3", "AF4")).info.channels == ("AF3", "AF4")


def test_replay_takes_the_commands_hints(replayed, save):
    path, labels = save(text("", FOUR[:, [0, 3]] / 1000)), save("onset,duration,label\n1,1,rest\n", "labels.csv")
    hints = {"rate": 256, "unit": "mV", "channels": ["TP9", "TP10"], "headset": "Muse", "annotations": str(labels)}
    assert replayed(path, **hints)[0] == ALL_THREE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n", "a heading and no samples"),
        (f"{MUSE}\n", "a heading and no samples"),
        (json.dumps({"eeg": FOUR[:99, 0].tolist()}, indent=1), "is JSON"),
        (json.dumps(FOUR[:99].tolist()), "is JSON"),
        (b"MATLAB 5.0 MAT-file" + bytes(200), "is a MATLAB or EEGLAB file"),
        ("Brain Vision Data Exchange Header File Version 1.0\nNumberOfChannels=2\n", "BrainVision"),
        (gzip.compress(bytes(11_000_000), 9), "unpacks to more than 10 MB"),
        ("a,b\n" + "1.5,2.5\n(1.5),3.5\n" * 9, "8 more lines cannot be read either(?!.*Correct)"),
        ("onset,duration,label\n" + "0:01,1,left\n" * 9, "8 more lines cannot be read either(?!.*Correct)"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_refusal_names_the_cause(load, content, message):
    with pytest.raises(BlinkpilotError, match=message):
        load(content)


def test_xdf_without_its_extra_says_what_to_install(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyxdf", None)
    with pytest.raises(BlinkpilotError, match=r"is XDF, and this needs the 'xdf' extra.*pip install"):
        load(labrecorder())


@pytest.mark.parametrize(
    ("make", "signal", "note"),
    [
        (lambda: edf(PAIR, 250)[:-1], EIGHT[:, :2], "holds 9 of the 10 records"),
        (lambda: edf(PAIR, 250, records=3) + bytes(2000), EIGHT[:, :2], "not closed properly"),
        (lambda: saved.edf_bytes()[:-1030] + bytes(1030), saved.SIGNAL[:, :2], "after the last complete record"),
        (lambda: labrecorder()[:-3003], FOUR, "cut short"),
        (lambda: gzip.compress(text(MUSE, TIMES_S, FOUR).encode())[:-900], FOUR, "cut short"),
        (lambda: text(MUSE, TIMES_S, FOUR)[:-20] + "\n", FOUR, "half written"),
        (lambda: reported.card(EIGHT)[:-20].encode() + b"\xff" * 900, EIGHT, "lack a whole sample"),
    ],
)
def test_a_recording_that_ended_badly_opens_with_what_it_holds(load, make, signal, note):
    recording = load(make())
    samples = recording.samples()
    assert len(samples) > 0.6 * len(signal)
    assert_allclose(samples, signal[: len(samples)], atol=0.06)
    assert note in notes(recording)


def test_the_files_that_were_always_read_still_are(data, capsys):
    paths = sorted((data / "reports" / "works").iterdir())
    for path in paths:
        assert main(["info", str(path), "--json"]) == 0
        summary = json.loads(capsys.readouterr().out)
        assert summary["seconds"] in (10, 9, 7) or summary["lacks"] == ["rate"], path
        assert len(summary["channels"]) in (1, 2, 4, 8, 16), path
        assert not any("gaps" in note or "too small" in note for note in summary["notes"]), path
    assert len(paths) >= 19


def test_plain_columns_may_gain_their_markers_after_the_heading(load):
    early, late = text("time,Fp1,Fp2", TIMES_S[:20], FOUR[:20, :2]), text("", TIMES_S[20:], FOUR[20:, :2], codes(2540))
    recording = load(early + late)
    assert (recording.seconds, [mark.text for mark in recording.annotations]) == (10, ["1", "2", "3"])
