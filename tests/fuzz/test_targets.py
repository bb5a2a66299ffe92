"""The fuzzer's targets keep up with the code that they call."""

import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_passes_its_own_checks_on_its_seeds(tmp_path, name):
    target, seeds = TARGETS[name]
    assert seeds
    for seed in seeds:
        target(tmp_path, seed)
