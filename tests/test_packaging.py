"""The product as a user gets it: built, installed with no extras, and run away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_from_a_bare_install(tmp_path, route):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, blinkpilot = (tmp_path / "venv/bin" / name for name in ("pip", "blinkpilot"))
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    run(pip, "install", next(tmp_path.glob("*.whl")) if route == "wheel" else f"git+{ROOT.as_uri()}")
    events = [json.loads(line) for line in run(blinkpilot, "demo", "--json", cwd=tmp_path).splitlines()]
    assert {event.get("command") for event in events} >= {"forward", "left", "stop"}
    assert events[-1]["state"] == "locked"
    for command, extra in (("train", "train"), ("calibrate", "train"), ("console", "console"), ("mqtt", "mqtt")):
        refusal = subprocess.run([blinkpilot, command], capture_output=True, text=True, cwd=tmp_path, timeout=60)
        assert refusal.returncode == 1
        assert f"the '{extra}' extra" in refusal.stderr


def test_the_daemon_imports_nothing_heavy_and_turns_telemetry_off():
    script = (
        "import os, sys, blinkpilot.commands.run, blinkpilot.gestures.recogniser;"
        "print(os.environ['ORT_DISABLE_TELEMETRY'], *{name.split('.')[0] for name in sys.modules})"
    )
    environment = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    disabled, *packages = run(sys.executable, "-c", script, env=environment).split()
    assert disabled == "1"
    assert not {"scipy", "sklearn", "aiohttp", "bleak", "blinkpilot_trainer"} & set(packages)


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_the_ci_scripts_pass_shellcheck():
    assert run("shellcheck", *(ROOT / ".ci").iterdir()) == ""
