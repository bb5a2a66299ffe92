from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.blink_signal import BlinkSignal
from blinkpilot.pipeline.frontend import Frontend
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import StreamInfo

RECIPE = load_bundle().recipe
NOISE = np.random.default_rng(0).normal(30_000, 50, (5000, 4))
NOISE[:, 1] = np.nan  # an unused channel may hold anything


def info_at(rate_hz):
    return StreamInfo(rate_hz, ("Fp1", "C3", "Fp2", "Fpz"), "BCI2000")


@pytest.mark.parametrize("rate_hz", [75, 128, 160, 250, 512])
def test_it_gives_what_the_general_frontend_gives(rate_hz):
    fused, general = (
        BlinkSignal(RECIPE, info_at(rate_hz), [0, 2, 3]),
        Frontend(RECIPE, info_at(rate_hz), BlinkSettings()),
    )
    hops = list(fused.push(NOISE))
    assert [t for t, _ in hops] == list(general.push(NOISE))
    expected = general.ring.latest(RECIPE.window)[:, 0]
    np.testing.assert_allclose([fused.latest(signal, RECIPE.window) for signal in (0, 1)], expected, atol=1e-6)
    np.testing.assert_allclose(hops[-1][1], expected[0, -RECIPE.hop :], atol=1e-6)


@settings(max_examples=25)
@given(st.sampled_from([40, 74.9, 128, 219.7, 250, 512, 4096]), st.lists(st.integers(0, 600), max_size=30))
def test_it_is_identical_however_the_samples_are_chunked(rate_hz, cuts):
    def hops(edges):
        signal = BlinkSignal(RECIPE, info_at(rate_hz), [0, 2, 3])
        return [hop for start, stop in pairwise(edges) for hop in signal.push(NOISE[start:stop])]

    assert hops([0, *sorted(cuts), 600]) == hops([0, 600]) != []
