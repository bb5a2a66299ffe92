"""A program that publishes simulated noise through the real liblsl, as muse-lsl does: EEG and motion under one name.

`python -m tests.fakes.lsl_publisher NAME` sends samples while the last line on its input was "send", and ends with it.
"""

import select
import sys
import time

import numpy as np
import pylsl

RATE_HZ, NAMES = 256, ["TP9", "AF7", "AF8", "TP10", "Right AUX"]
SIGNAL = np.random.default_rng(0).normal(0, 10, (RATE_HZ * 8, len(NAMES))).astype("f4")


def outlet(name, kind, labels, unit):
    info = pylsl.StreamInfo(name, kind, len(labels), RATE_HZ, "float32", "")
    info.desc().append_child_value("manufacturer", "Muse")
    channels = info.desc().append_child("channels")
    for label in labels:
        channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
    return pylsl.StreamOutlet(info)


def main(name):
    eeg, _motion = outlet(name, "EEG", NAMES, "microvolts"), outlet(name, "ACC", "XYZ", "g")
    print("publishing", flush=True)
    order, sent, start_s = b"", 0, time.monotonic()
    while True:
        if select.select([0], [], [], 0.04)[0] and not (order := sys.stdin.buffer.raw.readline()):
            return
        due = int((time.monotonic() - start_s) * RATE_HZ)
        if order == b"send\n" and due > sent:
            eeg.push_chunk(SIGNAL[np.arange(sent, due) % len(SIGNAL)])
        sent = due


if __name__ == "__main__":
    main(sys.argv[1])
