import json
import re
import shutil
from dataclasses import replace
from functools import cache

import pytest

from blinkpilot.cli import main
from blinkpilot.features import Features
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.models.bundle import STARTER_PATH, load_bundle
from blinkpilot_trainer.blinks import fitting
from blinkpilot_trainer.commands import arguments
from tests.fakes.examples import blinking


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("training")
    for seed in (1, 2, 3):
        write_edf(folder / f"{seed}.edf", blinking(seed, idle_s=6.0))
    write_edf(folder / "idle.edf", replace(blinking(4, repeats=0, idle_s=15.0), annotations=()))
    (folder / "quick.toml").write_text('extends = "blink-stats"\nname = "<i>mine</i>"\n[training]\nsteps = []')
    files = [str(folder / name) for name in ("1.edf", "2.edf")]
    assert main(["train", *files, "--recipe", str(folder / "quick.toml"), "-o", str(folder / "model")]) == 0
    return folder


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def run(line, status=0):
        capsys.readouterr()
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_train_prints_progress_then_a_result(run):
    out = run(
        "train 1.edf 2.edf --recipe quick.toml --mixture 19 --statistics SD,range --classifier knn -o b --json"
    ).out
    *progress, result = map(json.loads, out.splitlines())
    fractions = [line["fraction"] for line in progress]
    assert fractions == sorted(fractions) != []
    assert (result["event"], result["n"], result["tested_on"]) == ("result", 24, "unseen people (2 folds)")
    bundle = load_bundle("b")
    assert bundle.manifest.scores["accuracy"] == result["accuracy"]
    assert (len(Features(bundle.recipe).names), bundle.recipe.classifier.kind) == (6, "knn")


def test_the_default_recipe_trains_on_one_file(run, monkeypatch):
    # A smaller lesson from the starter, in a cache of its own. The tests of blinks/ use the whole one.
    monkeypatch.setattr(fitting, "_SIMULATED_PEOPLE", 4)
    monkeypatch.setattr(fitting, "_BLENDS", 400)
    monkeypatch.setattr(fitting, "_taught_by_starter", cache(fitting._taught_by_starter.__wrapped__))
    assert "Tested on unseen stretches of the same recordings (3 folds)" in run("train 2.edf idle.edf -o peaks").out
    assert load_bundle("peaks").manifest.scores["live"]["idle_hours"] == pytest.approx(26 / 3600, rel=0.05)
    assert json.loads(run("evaluate peaks 3.edf --json").out)["accuracy"] > 0.8


def test_evaluate_prints_one_object_and_warns_by_content(run):
    fresh = run("evaluate model 3.edf --json")
    result = json.loads(fresh.out)
    assert (result["n"], result["tested_on"]) == (12, "unseen people")
    assert result["accuracy"] >= result["kappa"] > 0.4
    assert "trained on" not in fresh.err
    shutil.copy("1.edf", "renamed.edf")
    mixed = run("evaluate model renamed.edf 3.edf --json")
    assert "was trained on the data in renamed.edf, so that was left out" in mixed.err
    assert json.loads(mixed.out)["confusion"] == result["confusion"]


def test_idle_files_give_false_commands_and_no_accuracy(run):
    result = json.loads(run(f"evaluate {STARTER_PATH} idle.edf --json").out)
    assert (result["accuracy"], result["n"], result["live"]["false_triples_per_hour"]) == (None, 0, 0)


def test_training_from_a_table_gives_the_same_model(run):
    run("train 1.edf 2.edf --recipe quick.toml -o first --table t.csv")
    assert "unseen people" in run("train t.csv -o second").out
    assert load_bundle("first").onnx == load_bundle("second").onnx
    assert "was trained on" in run("evaluate second 1.edf").err
    assert "was trained on" in run("evaluate first t.csv").err


def test_a_sweep_s_report_is_whole_self_contained_and_shows_names_as_text(run, folder):
    out, err = run("sweep 1.edf 2.edf --recipe quick.toml --mixtures 4,14-15 --jobs 1 -o best --report r.html")
    assert "Best of 18: mixture" in out
    assert "18/18" in err
    page = (folder / "r.html").read_text()
    titles = ["Scores", "Leaderboard", "Confusion matrix", "Results by person", "Live", "The bar for driving"]
    assert re.findall("<h2>(.*)</h2>", page)[:6] == titles
    assert "<h2>Live mistakes</h2>" in page
    assert re.findall(r'(?:src|href)="(.{14})', page) == ["data:image/png"] * page.count("<img") != []
    assert "&lt;i&gt;mine" in page
    assert "<i>" not in page


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train -o new", "give the recordings"),
        ("train missing.edf -o new", "cannot read missing.edf"),
        ("train 1.edf -o 1.edf", "would be overwritten"),
        ("train 1.edf -o 2.edf", "would be overwritten"),
        ("train 1.edf -o nowhere/new", "a folder that exists"),
        ("train idle.edf -o new", "no annotations"),
        ("train 1.edf --labels blink2 -o new", "every example is 'blink2'"),
        ("train 1.edf --signals mu -o new", "no signal 'mu'"),
        ("train 1.edf --recipe eye-state --use-channels O1 -o new", "needs O1. Record with"),
        ("train 1.edf --from model --mixture 3 -o new", "Leave out --mixture"),
        ("sweep 1.edf --recipe blink -o new", "nothing for a sweep"),
        ("evaluate 1.edf 2.edf", "not a model bundle"),
    ],
)
def test_bad_input_gives_one_message_and_no_bundle(run, folder, line, message):
    error = run(line, status=1).err
    assert message in error
    assert error.count("\n") == 1
    assert not (folder / "new").exists()


def test_a_mistake_in_a_flag_shows_before_the_recordings_are_read(run, monkeypatch):
    run("train 1.edf 2.edf --recipe quick.toml --classifier svm -o svm")
    monkeypatch.setattr(arguments, "open_all", lambda _: pytest.fail("the recordings were read"))
    assert "no signal 'mu'" in run("train 1.edf --signals mu -o new", status=1).err
    assert "no statistic 'middle'" in run("train 1.edf --statistics middle -o new", status=1).err
    assert "cannot be fine-tuned" in run("train 1.edf --from svm -o new", status=1).err
