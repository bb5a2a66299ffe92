"""A simulated wearer's own gestures, taught once for all the tests that need them."""

from functools import cache
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from blinkpilot.console.activities.teaching import teaching_plan
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.models.bundle import Bundle
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.synthesiser import Synthesiser, Traits
from blinkpilot.stream import Chunk, StreamInfo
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


def cued(name, seed, **traits):
    """What the console would record of a wearer who blinks naturally between its cues, and right up to them."""
    synthesiser, pieces = Synthesiser(Traits(**traits), seed, 256), []
    plan, rng = teaching_plan(name), np.random.default_rng(seed)
    for cue in plan:
        pieces.append(synthesiser.read(round((cue.onset_s + rng.uniform(0.15, 0.8) - synthesiser.now_s) * 256)))
        synthesiser.own_gesture(cue.label)
    samples = np.concatenate([*pieces, synthesiser.read(round(plan[-1].duration_s * 256))])[:, None]
    notes = tuple(Annotation(cue.onset_s, cue.duration_s, cue.label) for cue in plan)
    info = StreamInfo(256, ("Fp1",), "MindWave")
    return Recording(Path("cued.edf"), "simulated", info, len(samples) / 256, lambda: iter([Chunk(samples)]), notes)
