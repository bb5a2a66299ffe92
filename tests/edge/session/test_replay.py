import json
from pathlib import Path

import pytest

from blinkpilot.cli import main
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.simulation.recordings import simulated_recording
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.seat import STEADY

RELEASED = Path(__file__).parents[2] / "released/format-1"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "a.edf", simulated_recording(["blink1", "blink2", "blink3", "blink3"], traits=STEADY))
    return tmp_path


def printed(capsys):
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_each_file_starts_afresh_and_is_named_as_given(folder, capsys):
    (folder / "b.edf").write_bytes((folder / "a.edf").read_bytes())
    assert main(["replay", "./a.edf", "b.edf", "--json"]) == 0
    events = printed(capsys)
    first, second = ([event | {"file": ""} for event in events if event["file"] == f] for f in ("./a.edf", "b.edf"))
    assert first == second
    assert first[0] == {"t": 0, "event": "state", "state": "locked", "file": ""}
    assert [event["name"] for event in first if event["event"] == "gesture"] == ["blink1", "blink2", "blink3", "blink3"]


def test_people_are_told_of_a_prediction_only_when_it_changes(folder, capsys):
    assert main(["replay", "a.edf", "--model", str(save_hum_bundle(folder / "hum"))]) == 0
    assert capsys.readouterr().out.splitlines()[:4] == [
        "     0.00  LOCKED",
        "     0.50  hum: quiet (100%)",
        "     1.00  ready",
        "",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.edf"], "missing.edf"),
        (["cut.edf"], "cut.edf"),
        (["--model", "cut.edf"], "is not a model bundle"),
        (["--model", "c3"], "a.edf: the model needs channel C3"),
    ],
)
def test_a_bad_input_is_refused_before_anything_is_printed(folder, capsys, arguments, message):
    (folder / "cut.edf").write_bytes((folder / "a.edf").read_bytes()[:300])
    save_hum_bundle(folder / "c3", channel="C3")
    assert main(["replay", "a.edf", *arguments]) == 1
    output = capsys.readouterr()
    assert (output.out, message in output.err) == ("", True)


def test_real_gestures_and_real_clipping_raise_no_fault(data, capsys):
    files = [*data.glob("gestures/*/*.edf"), data / "captures/thinkgear_blinks.bin"]
    assert main(["replay", "--json", *map(str, files)]) == 0
    events = printed(capsys)
    assert sum(event["event"] == "gesture" for event in events) > 200
    faults = [(event["file"], event["t"]) for event in events if event["event"] == "fault"]
    assert faults == [(str(files[-1]), 0.75)]  # that capture begins with two seconds of flat line


def replayed(capsys, *arguments):
    assert main(["replay", "--json", str(RELEASED / "simulated.edf"), *arguments]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_the_seed_moves_the_prompts_and_with_none_they_stay(capsys):
    seeds = ([], [], ["--seed", "1"], ["--seed", "2"])
    times = [[e["t"] for e in replayed(capsys, *seed) if e["event"] == "prompt"] for seed in seeds]
    assert times[0] == times[1] != times[2] != times[3]


def test_kept_moving_it_sets_off_when_ready_and_at_once_after_each_stop(capsys):
    drives = [(e["t"], e["command"]) for e in replayed(capsys, "--keep", "moving") if e["event"] in ("drive", "prompt")]
    assert drives[0] == (1, "forward")
    assert len(drives) == 5  # the double and the triple, and no time limit
    assert [(t, "forward") for t, command in drives if command == "stop"] == drives[2::2]


def test_kept_armed_it_is_armed_whenever_it_is_ready(capsys):
    states = [(e["t"], e["state"]) for e in replayed(capsys, "--keep", "armed") if e["event"] == "state"]
    assert states[:2] == [(0, "locked"), (1, "armed")]
    assert states[-1][1] == "armed"


def test_a_carer_is_told_what_it_came_to(capsys):
    assert main(["replay", str(RELEASED / "simulated.edf"), "--keep", "moving"]) == 0
    assert capsys.readouterr().out.splitlines()[-3:] == [
        "In 17 s, the chair was kept moving, and was stopped.",
        "It recognised 1 single blink, 1 double, 1 triple.",
        "It stopped twice: blinks (2).",
    ]


def test_a_seed_out_of_range_is_explained(capsys):
    assert main(["replay", str(RELEASED / "simulated.edf"), "--seed", "-1"]) != 0
    assert "from 0 to" in capsys.readouterr().err
