import subprocess
import sys
from pathlib import Path

import pytest

RECORDING = Path(__file__).parents[1] / "released/format-1/simulated.edf"


@pytest.mark.parametrize("command", ["replay", "info"])
def test_a_full_disk_under_standard_output_is_one_message(command):
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "blinkpilot", command, "--json", RECORDING]
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1
    assert "No space left on device" in done.stderr
