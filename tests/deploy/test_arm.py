"""The wheel on the oldest processor that we support: the Cortex-A53 of a Pi 3 or a Zero 2 W, under qemu."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from blinkpilot.files.edf.writer import write_edf
from blinkpilot.simulation.recordings import simulated_recording

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

REPOSITORY = Path(__file__).parents[2]
PLATFORMS = [f"--platform=manylinux{tag}_aarch64" for tag in ("2014", *(f"_2_{minor}" for minor in range(17, 37)))]
# onnxruntime reads this to choose its kernels, and crashes on an x86 one.
CORE = """processor\t: {}
BogoMIPS\t: 38.40
Features\t: fp asimd evtstrm crc32 cpuid
CPU implementer\t: 0x41
CPU architecture: 8
CPU variant\t: 0x0
CPU part\t: 0xd03
CPU revision\t: 4

"""


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--no-deps", "--wheel-dir", folder, REPOSITORY)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def arm_python(debootstrap, wheel, tmp_path_factory):
    if not shutil.which("qemu-aarch64-static"):
        pytest.skip("needs qemu-user-static")
    options = ("--arch=arm64", "--download-only", "--include=python3,libstdc++6")
    root = tmp_path_factory.mktemp("arm64")
    for package in debootstrap("bookworm-arm64", "bookworm", *options).glob("var/cache/apt/archives/*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, root], check=True)
    (root / "proc/cpuinfo").write_text("".join(CORE.format(core) for core in range(os.cpu_count())))
    pip(
        "install",
        *PLATFORMS,
        "--python-version=3.11",
        "--only-binary=:all:",
        "--no-compile",
        "-t",
        root / "site",
        wheel,
    )
    env = ["env", f"PYTHONHOME={root / 'usr'}", f"PYTHONPATH={root / 'site'}"]
    # The processor is named: with `-cpu max`, a build that crashes on a real Pi runs.
    yield [*env, "qemu-aarch64-static", "-cpu", "cortex-a53", "-L", root, root / "usr/bin/python3.11"]
    shutil.rmtree(root)


@pytest.fixture(scope="module")
def native_python(wheel, tmp_path_factory):
    """Runs the same wheel, so that only the processor differs."""
    site = tmp_path_factory.mktemp("site")
    shutil.unpack_archive(wheel, site, "zip")
    return ["env", f"PYTHONPATH={site}", sys.executable]


def replay(python, paths):
    command = [*python, "-m", "blinkpilot", "replay", "--json", *paths]
    done = subprocess.run(command, capture_output=True, text=True, cwd=paths[0].parent)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def assert_same_events(native_python, arm_python, *paths):
    here, there = replay(native_python, paths), replay(arm_python, paths)
    assert sum(event["event"] == "gesture" for event in here) >= 10
    confidences = [[event.pop("confidence", 0) for event in events] for events in (here, there)]
    assert there == here
    assert confidences[1] == pytest.approx(confidences[0], abs=2e-4)  # they are printed to four places


def test_it_is_the_wheel_that_runs_and_on_arm(arm_python, tmp_path):
    facts = "import blinkpilot, platform; print(platform.machine(), blinkpilot.__file__)"
    machine, module = subprocess.check_output([*arm_python, "-c", facts], text=True, cwd=tmp_path).split()
    assert machine == "aarch64"
    assert not Path(module).is_relative_to(REPOSITORY)


def test_a_simulated_recording_gives_the_same_events(native_python, arm_python, tmp_path):
    write_edf(tmp_path / "simulated.edf", simulated_recording(["blink1", "blink2", "blink3"] * 6, seed=3))
    assert_same_events(native_python, arm_python, tmp_path / "simulated.edf")


def test_a_real_recording_from_each_headset_gives_the_same_events(native_python, arm_python, data):
    firsts = {path.parent: path for path in sorted(data.glob("gestures/*/*.edf"), reverse=True)}
    assert_same_events(native_python, arm_python, *firsts.values())


@pytest.mark.parametrize("python", ["3.11", "3.13"])
def test_all_that_the_installer_asks_for_has_an_arm_wheel(wheel, python, tmp_path):
    options = ("--dry-run", "--only-binary=:all:", f"--python-version={python}", "--report", tmp_path / "report.json")
    pip("install", *PLATFORMS, *options, "-t", tmp_path / "site", f"{wheel}[console,train]")
    chosen = {
        item["metadata"]["name"]: item["metadata"]["version"]
        for item in json.loads((tmp_path / "report.json").read_text())["install"]
    }
    assert {"aiohttp", "lightgbm", "scikit-learn"} <= chosen.keys()
    assert chosen["onnxruntime"] != "1.21.0"
