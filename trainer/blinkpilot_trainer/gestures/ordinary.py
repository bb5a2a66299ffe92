"""Simulated ordinary blinking, which every gesture must differ from, whether or not the recordings hold any."""

from pathlib import Path

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.models.recipe import Recipe
from blinkpilot.pipeline.channels import blink_channels, blink_sign
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.profiles import Profile, profile_of
from blinkpilot.simulation.shapes import Traits, blinks
from blinkpilot.stream import Chunk, StreamInfo, channel_key

_RUNS = 36
_PAUSE_S = 1.0
_NOISE_UV = 8.0
_UNKNOWN = Profile("", (), 0, None)


def blink_rows(recipe: Recipe, info: StreamInfo, blink: BlinkSettings) -> list[int]:
    """Which of the recipe's channels show blinks; none if that is unknown."""
    try:
        keys = {channel_key(info.channels[column]) for column in blink_channels(info, blink)}
    except BlinkpilotError:
        return []
    return [row for row, name in enumerate(recipe.channels) if channel_key(name) in keys]


def ordinary_blinking(recipe: Recipe, info: StreamInfo, blink: BlinkSettings, seed: int) -> Recording:
    """Singles, doubles and triples of many sizes and paces, as this headset would show them."""
    rng, profile, waves = np.random.default_rng(seed), profile_of(info.headset) or _UNKNOWN, []
    for run in range(_RUNS):
        traits = Traits(
            size_uv=profile.blink_uv * rng.lognormal(0, 0.5) * (blink_sign(info, blink) or rng.choice([-1, 1])),
            gap_s=rng.uniform(0.22, 0.45) if run % 2 else rng.uniform(0.45, 1.2),
            closing_s=rng.uniform(0.07, 0.11),
            opening_s=rng.uniform(0.12, 0.22),
            highpass_hz=rng.uniform(1.0, 1.8) * profile.high_passed,
            highpass_order=2 if profile.name == "MindWave" else 1,
        )
        waves += [np.zeros(round(_PAUSE_S * recipe.rate_hz)), blinks(1 + run % 3, traits, recipe.rate_hz, rng)[0]]
    wave = np.concatenate(waves)
    samples = rng.normal(0, _NOISE_UV, (len(wave), len(recipe.channels)))
    samples[:, blink_rows(recipe, info, blink) or slice(None)] += wave[:, None]
    simulated = StreamInfo(recipe.rate_hz, recipe.channels)
    return Recording(Path(), "simulated", simulated, len(wave) / recipe.rate_hz, lambda: iter([Chunk(samples)]))
