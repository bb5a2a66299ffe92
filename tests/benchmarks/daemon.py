"""What the whole live daemon costs, beside the first release and a bare Python that only reads the same pty.

A simulated MindWave wearer blinks naturally. The daemon drives a fake Pi's pins through gpiozero, with the control
socket and the flight recorder on. Ready is from the start of the process to its READY=1 to systemd.
"""

import argparse
import ast
import os
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil

from blinkpilot.files.edf.writer import write_edf
from blinkpilot.files.recording import Annotation
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.synthesiser import Traits
from tests.benchmarks.harness import print_table
from tests.fakes.live_chair import LiveChair

RELEASE = "d6ab3de"
SETTLE_S = 3.0
PEER = """
import os, socket, time
socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM).sendto(b"READY=1", os.environ["NOTIFY_SOCKET"])
while not os.path.exists("headset"):
    time.sleep(0.03)
port = os.open("headset", os.O_RDONLY | os.O_NOCTTY)
while os.read(port, 4096):
    time.sleep(0.03)
raise SystemExit
"""


def guards(folder):
    """The eye-state recipe, fitted to simulated alpha, and the sleep rule. Only their cost matters here."""
    files = []
    for seed, (label, alpha_uv) in enumerate([("eyes_open", 2), ("eyes_closed", 20)] * 2):
        recording = simulated_recording([], seed=seed, traits=Traits(alpha_uv=alpha_uv), idle_s=60)
        recording = replace(recording, annotations=(Annotation(0, 60, label),), person=f"simulated-{seed // 2}")
        files.append(write_edf(folder / f"{seed}.edf", recording))
    for recipe, inputs in {"eye-state": [*files, "--use-channels", "Fp1"], "sleep-rule": []}.items():
        train = [sys.executable, "-m", "blinkpilot", "train", *inputs, "--recipe", recipe, "-o", folder / recipe]
        subprocess.run(train, check=True, capture_output=True)
    return (
        f'[[guards]]\nbundle = "{folder}/eye-state"\nlabels = ["eyes_closed"]\n'
        f'[[guards]]\nbundle = "{folder}/sleep-rule"\nlabels = ["n2", "n3"]\ndwell_s = 60\n'
    )


def measure(folder, seconds, settings="", prelude=""):
    """(% of a core, peak MB, seconds to ready, wake-ups a second)"""
    folder.mkdir()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := str(folder / "notify"))
        systemd.settimeout(60)
        start_s = time.monotonic()
        with LiveChair(folder, settings, traits=Traits(), prelude=prelude, env={"NOTIFY_SOCKET": address}) as chair:
            systemd.recv(64)
            ready_s = time.monotonic() - start_s
            chair.plug().wear()
            time.sleep(SETTLE_S)
            before = spent(chair.process.pid)
            time.sleep(seconds)
            cpu_s, wakes = (now - then for now, then in zip(spent(chair.process.pid), before, strict=True))
            peak_kb = Path(f"/proc/{chair.process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return 100 * cpu_s / seconds, int(peak_kb) * 1024 / 1e6, ready_s, wakes / seconds


def spent(pid):
    """CPU seconds and wake-ups, over all threads. The scheduler counts nanoseconds; `times` only counts ticks."""
    threads = [Path(f"/proc/{pid}/task/{thread.id}") for thread in psutil.Process(pid).threads()]
    wakes = sum(psutil.Process(int(thread.name)).num_ctx_switches().voluntary for thread in threads)
    if all((thread / "schedstat").exists() for thread in threads):
        return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9, wakes
    return sum(psutil.Process(pid).cpu_times()[:2]), wakes


def beside_the_release(folder, seconds):
    """Both at once, so that they meet the same load. Each is measured by its own copy of this file."""
    root, old = Path(__file__).parents[2], folder / "release"
    old.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
    runs = []
    for index, tree in enumerate((old, root)):
        subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "edge"], check=True)
        prelude = f"import sys; sys.path.insert(0, '{tree}/edge')"
        call = f"measure(Path('{folder}/{index}'), {seconds}, prelude={prelude!r})"
        code = f"from tests.benchmarks.daemon import *; print({call})"
        env = os.environ | {"PYTHONPATH": f"{tree}/edge:{tree}"}
        runs.append(
            subprocess.Popen([sys.executable, "-c", code], cwd=tree, env=env, stdout=subprocess.PIPE, text=True)
        )
    return [ast.literal_eval(run.communicate()[0]) for run in runs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=45, help="of measuring, for each row")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released, present = beside_the_release(folder, seconds)
        rows = {
            "Bare Python, reading the pty": measure(folder / "peer", seconds, prelude=PEER),
            f"Release {RELEASE}": released,
            "The daemon": present,
            "The daemon with eye and sleep guards": measure(folder / "guarded", seconds, guards(folder)),
        }
    print_table(
        ["Process", "Share of a core", "Against the release", "Peak memory", "Ready in", "Wake-ups a second"],
        [
            [name, f"{cpu:.2f} %", f"{cpu / released[0]:.2f}×", f"{mb:.0f} MB", f"{ready_s:.2f} s", f"{wakes:.0f}"]
            for name, (cpu, mb, ready_s, wakes) in rows.items()
        ],
    )


if __name__ == "__main__":
    main()
