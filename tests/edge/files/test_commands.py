import argparse
import json

import pytest

from blinkpilot.cli import main
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import open_recording
from blinkpilot.files.arguments import add_hint_arguments, open_all
from tests.fakes import recording_files as saved


def opened(*arguments):
    parser = argparse.ArgumentParser()
    parser.add_argument("files", nargs="+")
    add_hint_arguments(parser)
    return open_all(parser.parse_args(map(str, arguments)))


def test_info(save, capsys):
    path = str(save(saved.edf_bytes()))
    assert main(["info", path, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["rate"], summary["channels"], summary["seconds"]) == (256, ["Fp1", "Fp2"], 3)
    assert main(["info", path]) == 0
    assert "Labels    blink2 × 1" in capsys.readouterr().out


def test_info_says_what_it_can_and_convert_asks_for_the_rest(save, capsys):
    path = save(saved.arff())
    assert main(["info", str(path), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["rate"], summary["lacks"], summary["samples"]) == (None, ["rate"], 768)
    command = ["convert", str(path), "-o", str(path.with_suffix(".edf"))]
    assert main(command) == 1
    assert "--rate" in capsys.readouterr().err
    assert main([*command, "--rate", "128", "--channels", "Fp1, Fp2", "--headset", "cyton"]) == 0
    info = open_recording(path.with_suffix(".edf")).info
    assert (info.rate_hz, info.channels, info.headset) == (128, ("Fp1", "Fp2"), "Cyton")


@pytest.mark.parametrize("name", ["out.edf", "out.CSV"])
def test_convert_overwrites_only_when_asked(save, capsys, name):
    output = save("precious", name)
    command = ["convert", str(save(saved.muse_lsl())), "-o", str(output)]
    assert main(command) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert output.read_text() == "precious"
    assert main([*command, "--overwrite"]) == 0
    assert open_recording(output).info.headset == "Muse"


@pytest.mark.parametrize(("name", "message"), [("out.wav", "must end in"), ("gone/out.edf", "folder is missing")])
def test_convert_refuses_a_bad_output(save, tmp_path, capsys, name, message):
    assert main(["convert", str(save(saved.muse_lsl())), "-o", str(tmp_path / name)]) == 1
    assert message in capsys.readouterr().err


def test_listed_hypnograms_go_to_their_signals(save, tmp_path, capsys):
    (tmp_path / "stages").mkdir()
    signals = [save(saved.dreams(), f"excerpt{number}.txt") for number in (1, 11)]
    stages = [
        save(f"[Hypnogram]\n{code * 3}", f"stages/Hypnogram_excerpt{n}.txt") for n, code in ((11, "2\n"), (1, "4\n"))
    ]
    recordings = opened(*stages, *signals)
    assert [(each.person, each.annotations[0].text) for each in recordings] == [
        ("excerpt1", "rem"),
        ("excerpt11", "n2"),
    ]
    assert "its labels are from Hypnogram_excerpt11.txt" in capsys.readouterr().err


def test_labels_with_no_clear_signal_are_refused(save):
    one, two = (save(saved.columns(), name) for name in ("one.csv", "two.csv"))
    labels = save("onset,duration,label\n1,1,left\n", "labels.csv")
    assert opened(one, labels)[0].annotations[0].text == "left"
    with pytest.raises(BlinkpilotError, match="annotations only"):
        opened(one, two, labels)
    with pytest.raises(BlinkpilotError, match="labels one recording"):
        opened(one, two, "--annotations", labels)
