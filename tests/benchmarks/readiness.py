"""How much of the real recordings the signal checks leave the chair ready for: `python -m tests.benchmarks.readiness`.

The blink channels go through the session's own SignalQuality. No model is run, since none bears on readiness.
"""

import numpy as np

from blinkpilot.drive.pilot import RECOVERY_S
from blinkpilot.events import Fault
from blinkpilot.files import open_recording
from blinkpilot.profiles import profile_of
from blinkpilot.session.notices import Notices
from blinkpilot.session.quality import SignalQuality
from tests.benchmarks.harness import data_folder, print_table

SETS = ("idle", "daily", "hazards/stops", "gestures")


def measure(path):
    """(seconds, seconds ready, lock-outs, whether a channel was named in a notice)"""
    recording = open_recording(path)
    info = recording.info
    names = [name for name in profile_of(info.headset).blink_channels if name in info.channels]
    quality = SignalQuality(info, info.find(names), [], 0.0, Notices())
    found = quality.push(recording.samples())[1]
    times = [0.0, *(event.t for event in found if isinstance(event, Fault)), recording.seconds]
    ready_s = np.maximum(np.diff(times) - RECOVERY_S, 0)
    return recording.seconds, ready_s.sum(), np.count_nonzero(ready_s[:-1]), len(found) > len(times) - 2


def main():
    rows = []
    for name in SETS:
        files = np.array([measure(path) for path in sorted((data_folder() / name).rglob("*.edf"))])
        if len(files):
            seconds, ready_s, lock_outs, told = files.sum(axis=0)
            never = np.count_nonzero(files[:, 1] < 0.05 * files[:, 0])
            rows.append(
                [
                    name,
                    len(files),
                    f"{seconds / 3600:.1f}",
                    f"{ready_s / seconds:.1%}",
                    int(lock_outs),
                    never,
                    int(told),
                ]
            )
    print_table(
        ["Set", "Files", "Hours", "Ready", "Lock-outs", "Files hardly ever ready", "Files with a sensor replaced"], rows
    )


if __name__ == "__main__":
    main()
