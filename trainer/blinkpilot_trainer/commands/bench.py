"""blinkpilot bench: measure what the pipeline costs on this machine."""

import argparse
import platform
import sys

import numpy as np

from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import Floats, StreamInfo
from blinkpilot_trainer.commands.arguments import whole_number
from blinkpilot_trainer.cost import contenders
from blinkpilot_trainer.cost.contenders import HOP, RATE_HZ, make_job, simulated_signal
from blinkpilot_trainer.cost.timing import time_hops

EXAMPLE = "blinkpilot bench --seconds 30"
_OURS = "Blinkpilot"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=whole_number(3, 600), default=120, help="of simulated signal (default: 120)")


def execute(args: argparse.Namespace) -> None:
    job, seconds = make_job(channels=1), args.seconds
    starter = start_recogniser(load_bundle(), StreamInfo(RATE_HZ, ("Fp1",), "MindWave"), BlinkSettings())
    racing = {_OURS: contenders.ours(job), "SciPy and scikit-learn script": contenders.usual_script(job)}
    try:
        racing["BrainFlow, NumPy and onnxruntime"] = contenders.brainflow(job)
    except (ImportError, OSError):
        print("BrainFlow is left out. To compare with it too: pip install brainflow 'setuptools<81'", file=sys.stderr)
    racing["Blinkpilot, the starter blink model instead"] = starter.push
    times_ms = time_hops(racing, simulated_signal(seconds, 1))
    times_ms |= time_hops({"Blinkpilot, 16 channels": contenders.ours(make_job(16))}, simulated_signal(seconds, 16))
    longer = {"Blinkpilot, ten times as long": contenders.ours(job)}
    times_ms |= time_hops(longer, simulated_signal(10 * seconds, 1))
    print(f"{platform.machine()}, Python {platform.python_version()}; a hop lasts {1000 * HOP / RATE_HZ:g} ms\n")
    _print_table(times_ms)


def _print_table(times_ms: dict[str, Floats]) -> None:
    width, ours_ms = max(map(len, times_ms)), np.median(times_ms[_OURS])
    print(f"| {'Time for a hop':{width}} | Median, ms | 99.9th percentile, ms | Against Blinkpilot |")
    print(f"|{'-' * (width + 2)}|-----------:|----------------------:|-------------------:|")
    for name, each in times_ms.items():
        median_ms, worst_ms = np.percentile(each, (50, 99.9))
        print(f"| {name:{width}} | {median_ms:10.3f} | {worst_ms:21.3f} | {median_ms / ours_ms:16.2f} × |")
