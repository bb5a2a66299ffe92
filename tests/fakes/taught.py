"""A simulated wearer's own gestures, taught once for all the tests that need them."""

from functools import cache

import numpy as np
from msgspec.structs import replace

from blinkpilot.models.bundle import Bundle
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot_trainer.gestures.teaching import teach
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.training.job import Job


def taught(*recordings):
    return teach(load_recipe("gesture"), recordings, Job())


@cache
def lesson():
    """A long blink and a clench, which both pass the rest test."""
    return taught(simulated_recording(["long_blink", "clench"] * 12, seed=3, idle_s=130))


def untested():
    bundle = lesson().bundle
    return Bundle(replace(bundle.manifest, scores={}), bundle.onnx)


def pushed(recogniser, samples, size):
    return [event for piece in np.split(samples, range(size, len(samples), size)) for event in recogniser.push(piece)]
