"""Files as other people's programs saved them."""

import json

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from blinkpilot.cli import main
from blinkpilot.files import Hints, open_recording


@pytest.fixture
def info(data, capsys):
    def info(name):
        assert main(["info", str(data / "formats" / name), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return info


def test_three_generations_of_openbci_are_one_recording(data):
    recordings = [open_recording(data / "formats" / f"openbci-gui-{name}.txt") for name in ("old", "v5", "v6")]
    expected = np.loadtxt(recordings[0].path, comments="%", delimiter=",", usecols=range(1, 9))
    for recording in recordings:
        assert recording.info.rate_hz == 250
        assert np.array_equal(recording.samples(), expected)


def test_brainflow(info):
    summary = info("brainflow-cyton.csv")
    assert (summary["rate"], len(summary["channels"]), summary["seconds"]) == (250, 8, 14)
    assert (len(summary["railed"]), len(summary["flat"])) == (2, 4)


def test_muse_lsl_gives_the_signal_and_gestures_of_its_edf(data, capsys):
    paths = data / "formats" / "muselsl.csv", data / "gestures" / "muse" / "m1-0.edf"
    text, edf = map(open_recording, paths)
    assert text.info == edf.info
    assert_allclose(text.samples(), edf.samples(), atol=0.05)
    gestures = []
    for path in paths:
        assert main(["replay", str(path), "--json"]) == 0
        events = map(json.loads, capsys.readouterr().out.splitlines())
        gestures.append([(event["t"], event["name"]) for event in events if event["event"] == "gesture"])
    assert gestures[0] == gestures[1] != []


@pytest.mark.parametrize(
    ("name", "rate", "samples"), [("mind-monitor.zip", 256, 2995), ("muse-monitor-2015.csv", 220, 5999)]
)
def test_mind_monitor(info, name, rate, samples):
    summary = info(name)
    assert (summary["rate"], len(summary["channels"]), summary["samples"], summary["railed"]) == (rate, 4, samples, [])


@pytest.mark.parametrize("name", ["mind-monitor-1hz.csv", "eegid-sparse.csv"])
def test_slow_files_are_refused_with_the_setting(data, capsys, name):
    assert main(["info", str(data / "formats" / name)]) == 1
    message = capsys.readouterr().err.lower()
    assert "too slowly" in message
    assert "recording interval" in message


def test_plain_columns(info):
    summary = info("plain-75hz.csv")
    assert (summary["channels"], round(summary["rate"]), summary["lacks"]) == (["signal"], 75, ["unit"])


def test_the_hex_log_is_the_start_of_its_capture(data):
    log = open_recording(data / "formats" / "thinkgear-stream-log.txt").samples()
    assert len(log) > 2900
    assert np.array_equal(log, open_recording(data / "captures" / "thinkgear_blinks.bin").samples()[: len(log)])


def test_physionet(data):
    recording = open_recording(data / "formats" / "physionet-S001R04.edf")
    assert recording.info.find(["FC5", "iz"]) == [0, 63]
    assert {mark.text for mark in recording.annotations} == {"T0", "T1", "T2"}
    assert_allclose(recording.samples().T, [signal.data for signal in edfio.read_edf(recording.path).signals])


def test_a_hypnogram_alone(info):
    summary = info("SC4001EC-Hypnogram.edf")
    assert (summary["lacks"], set(summary["labels"])) == (["signal"], {"wake", "n1", "n2", "n3", "rem"})


def test_uci(data):
    recording = open_recording(data / "formats" / "uci-eye-state.arff", Hints(rate_hz=128))
    rows = np.loadtxt(recording.path, comments="@", delimiter=",")
    assert np.array_equal(recording.samples(), rows[:, :14])
    assert sum(128 * mark.duration_s for mark in recording.annotations if mark.text == "eyes_closed") == sum(
        rows[:, 14]
    )


@pytest.mark.parametrize(("number", "rate_hz"), [(1, 100), (3, 50), (6, 200)])
def test_dreams(data, number, rate_hz):
    recording = open_recording(data / "sleep" / f"excerpt{number}.txt")
    assert (recording.info.rate_hz, sum(mark.duration_s for mark in recording.annotations)) == (rate_hz, 1800)
