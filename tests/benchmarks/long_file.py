"""Peak memory and processor time of `replay` on long 8-channel files, beside loading the same file whole.

Run as `python -m tests.benchmarks.long_file`. It needs 0.7 GB of temporary space. The signal is simulated.
"""

import argparse
import os
import subprocess
import sys
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory

RATE_HZ = 250
MAX_MB = 300
MAX_GROWTH = 1.3  # of the time an hour takes, from the short file to the long one
PEERS = {
    ".edf": ("MNE", "import mne, sys; mne.io.read_raw_edf(sys.argv[1], preload=True, verbose='error')"),
    ".txt": ("NumPy", "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',', comments='%')"),
}


def write(path: Path, minutes: int) -> None:
    """One simulated minute, over and over, as EDF+ or as the OpenBCI GUI saves it."""
    import numpy as np

    from blinkpilot.files.edf.writer import write_edf
    from blinkpilot.files.exports.openbci import PLACEMENT
    from blinkpilot.simulation.recordings import simulated_recording
    from blinkpilot.stream import Chunk, StreamInfo

    source = simulated_recording(["blink1", "blink2"], seed=0, idle_s=60, rate_hz=RATE_HZ)
    minute = -source.samples()[: 60 * RATE_HZ] + np.random.default_rng(0).normal(0, 2, (60 * RATE_HZ, 8))
    if path.suffix == ".edf":
        info = StreamInfo(RATE_HZ, PLACEMENT[:8], "Cyton")
        write_edf(path, replace(source, info=info, chunks=lambda: repeat(Chunk(minute), minutes)))
        return
    rows = [", ".join(f"{value:.2f}" for value in row) for row in minute]
    with path.open("w") as file:
        file.write(f"%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = {RATE_HZ} Hz\n")
        for first in range(0, minutes * len(rows), len(rows)):
            file.writelines(f"{n % 256}, {row}, {1_700_000_000_000 + 4 * n}\n" for n, row in enumerate(rows, first))


def measure(*arguments: object) -> tuple[float, float]:
    """A Python child's peak MB and processor seconds. Its peak starts from ours, so this process stays small."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as child:
        messages = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(messages.decode())
    return usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime


def run(path: Path, hours: int) -> tuple[float, float]:
    measure("-c", f"from {__spec__.name} import *; write(Path(sys.argv[1]), {60 * hours})", path)
    peak_mb, seconds = measure("-m", "blinkpilot", "replay", path, "--json")
    peer, program = PEERS[path.suffix]
    peer_mb, _ = measure("-c", program, path)
    name = f"{'EDF+' if path.suffix == '.edf' else 'OpenBCI text'}, {hours} h, {path.stat().st_size / 1e6:.0f} MB"
    print(f"| {name} | {peak_mb:.0f} | {seconds / hours:.1f} | {peer_mb:.0f} ({peer}) | {peer_mb / peak_mb:.1f} |")
    path.unlink()
    return peak_mb, seconds / hours


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=8, help="of the long file; the short one has 1")
    hours = parser.parse_args().hours
    print("| File | Replay's peak, MB | Processor s for each hour | Only loading it whole, MB | Ratio |")
    print("|---|--:|--:|--:|--:|")
    met = True
    with TemporaryDirectory() as folder:
        for suffix in PEERS:
            (_, short_s), (peak_mb, long_s) = (run(Path(folder, f"long{suffix}"), length) for length in (1, hours))
            met &= peak_mb < MAX_MB and long_s < MAX_GROWTH * short_s
    print(f"\nUnder {MAX_MB} MB, in linear time: {'yes' if met else 'NO'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
