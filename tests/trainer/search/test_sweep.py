import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.statistics import Statistics
from blinkpilot.files.edf.writer import write_edf
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.search import sweep as sweeping
from blinkpilot_trainer.search.candidates import candidates_of
from blinkpilot_trainer.search.sweep import sweep
from blinkpilot_trainer.search.workers import Workers
from blinkpilot_trainer.training.job import Job
from tests.fakes.examples import blinking, loudness_recipe, people, quick_blink_stats

RECIPE = loudness_recipe("network", {"iterations": 30}, search={"hidden": [1, 5, 20], "activation": ["relu", "tanh"]})
HERE = Workers(jobs=1)


@pytest.fixture(scope="module")
def examples():
    return build_dataset(RECIPE, people(4, loud=1.2))


def swept(examples, workers=HERE, journal=None, seed=0):
    return sweep(RECIPE, examples, candidates_of(RECIPE), Job(seed=seed), workers, journal)


@pytest.fixture
def tries(monkeypatch):
    calls, original = [], sweeping.attempt
    monkeypatch.setattr(sweeping, "attempt", lambda *given: calls.append(given) or original(*given))
    return calls


def test_the_published_grid_and_a_seeded_sample_of_it():
    recipe = load_recipe("blink-stats-published")
    grid = candidates_of(recipe)
    assert len({tuple(each.settings.items()) for each in grid}) == 2 * 10 * 3 * 2 * 2
    first, again, other = (candidates_of(recipe, [1, 7], sample=20, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert (len(first), {each.mixture for each in first}) == (20, {1, 7})


def test_a_bad_setting_is_refused_before_any_work():
    with pytest.raises(BlinkpilotError, match="activation"):
        candidates_of(loudness_recipe("network", search={"activation": ["relu", "step"]}))


def test_the_test_part_has_no_say_in_the_choice(examples):
    study = swept(examples)
    (tested,) = set(study.data.person)
    flipped = np.where(examples.label == "loud", "soft", "loud")
    other = swept(replace(examples, label=np.where(examples.person == tested, flipped, examples.label)))
    assert other.leaderboard == study.leaderboard
    assert other.scores.accuracy == pytest.approx(1 - study.scores.accuracy)
    assert study.bundle.recipe.classifier.options.items() >= study.leaderboard[0].settings.items()


def test_features_are_computed_once_for_all_mixtures(monkeypatch):
    recipe, calls, original = quick_blink_stats(split="stratified"), [], Statistics.__call__
    data = build_dataset(recipe, [blinking(1), blinking(2)])
    monkeypatch.setattr(Statistics, "__call__", lambda *given: calls.append(1) or original(*given))
    study = sweep(recipe, data, candidates_of(recipe, [4, 15, 48]), workers=HERE)
    assert (len(calls), len(study.leaderboard)) == (len(data), 18)


def test_a_cut_journal_is_resumed_and_another_seed_s_is_not(examples, tries, tmp_path):
    whole = swept(examples, journal=(path := tmp_path / "journal"))
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:4]) + lines[4][:30])
    assert swept(examples, journal=path).leaderboard == swept(examples, journal=path).leaderboard == whole.leaderboard
    assert len(tries) == 6 + 2
    swept(examples, journal=path, seed=1)
    assert len(tries) == 6 + 2 + 6


@pytest.mark.timeout(600)
def test_cores_and_a_cluster_give_the_same_result(examples):
    distributed = pytest.importorskip("distributed")
    here, cores = swept(examples), swept(examples, Workers(jobs=2))  # first, so that no thread has anything to import
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "protocol": "tcp", "processes": False}
    with distributed.LocalCluster(dashboard_address=None, memory_limit=0, **options) as cluster:
        remote = swept(examples, Workers(scheduler=cluster.scheduler_address))
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 6
    assert len({entry.accuracy for entry in here.leaderboard}) > 2
    assert here.leaderboard == cores.leaderboard == remote.leaderboard
    assert here.bundle == cores.bundle == remote.bundle


@pytest.mark.slow
def test_a_killed_sweep_resumes_and_leaves_no_worker(tmp_path):
    psutil = pytest.importorskip("psutil")
    files = [write_edf(tmp_path / f"{seed}.edf", blinking(seed)) for seed in (1, 2)]
    command = [sys.executable, "-m", "blinkpilot", "sweep", *files, "--recipe", "blink-stats-published", "--json"]
    command += ["--random", "24", "--jobs", "2", "-o"]
    journal = tmp_path / "a.sweep.jsonl"
    with subprocess.Popen([*command, tmp_path / "a"], stdout=subprocess.DEVNULL) as process:
        while not (journal.exists() and journal.read_text().count("\n") >= 2):
            assert process.poll() is None
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(workers, timeout=30)[1])
    lines = map(json.loads, subprocess.check_output([*command, tmp_path / "a"]).splitlines())
    assert 2 <= next(line["done"] for line in lines if line.get("stage") == "searching") < 24
    subprocess.check_output([*command, tmp_path / "b"])
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
