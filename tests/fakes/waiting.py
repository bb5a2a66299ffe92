"""Waiting for another thread or process, with a deadline that a loaded machine can meet."""

import time

DEADLINE_S = 90


def wait_until(condition):
    deadline_s = time.monotonic() + DEADLINE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, f"still waiting after {DEADLINE_S} s"
        time.sleep(0.02)
    return result
