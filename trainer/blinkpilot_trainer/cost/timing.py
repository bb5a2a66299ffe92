"""Timing contenders hop by hop."""

import time

import numpy as np

from blinkpilot.stream import Floats
from blinkpilot_trainer.cost.contenders import HOP, WINDOW, Hop

_TURN = 32  # hops. Taking turns spreads any slow spell of the machine over all the contenders.


def time_hops(contenders: dict[str, Hop], samples: Floats) -> dict[str, Floats]:
    """The milliseconds that each contender took for each hop, once its window had filled."""
    hops = samples[: len(samples) // HOP * HOP].reshape(-1, HOP, samples.shape[1])
    times_ms = {name: np.empty(len(hops)) for name in contenders}
    for start in range(0, len(hops), _TURN):
        for name, decide in contenders.items():
            for index, hop in enumerate(hops[start : start + _TURN], start):
                began_s = time.perf_counter()
                decide(hop)
                times_ms[name][index] = (time.perf_counter() - began_s) * 1000
    return {name: each[WINDOW // HOP :] for name, each in times_ms.items()}
