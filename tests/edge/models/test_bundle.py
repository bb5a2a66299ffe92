import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models import bundle as bundles
from blinkpilot.models.bundle import STARTER_PATH, Bundle, Check, load_bundle

STARTER = load_bundle()
BYTES = STARTER_PATH.read_bytes()


def saved(tmp_path, **changes):
    Bundle(replace(STARTER.manifest, **changes), STARTER.onnx).save(tmp_path / "a.bundle")
    return tmp_path / "a.bundle"


def test_the_starter_is_small_and_fit_to_drive():
    assert len(BYTES) < 1_000_000
    assert STARTER.counts_blinks
    assert STARTER.manifest.unfit is None


def test_a_bundle_reads_back_whole(tmp_path):
    assert load_bundle(saved(tmp_path)) == STARTER


@given(st.integers(0, len(BYTES) - 1), st.integers(1, 255), st.booleans())
def test_a_cut_or_damaged_bundle_is_refused_or_unharmed(tmp_path, at, flip, cut):
    path = tmp_path / "a.bundle"
    path.write_bytes(BYTES[:at] if cut else BYTES[:at] + bytes([BYTES[at] ^ flip]) + BYTES[at + 1 :])
    try:
        outcome = load_bundle(path)
    except BlinkpilotError as error:
        outcome = str(error)
    assert outcome == STARTER or "a.bundle is damaged" in outcome


def test_an_edited_manifest_fails_the_checksum(tmp_path):
    with zipfile.ZipFile(STARTER_PATH) as old, zipfile.ZipFile(tmp_path / "a.bundle", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"hop":4', b'"hop":8'))
    with pytest.raises(BlinkpilotError, match="checksum"):
        load_bundle(tmp_path / "a.bundle")


def test_a_model_that_computes_differently_here_is_refused(tmp_path):
    check = STARTER.manifest.checks[0]
    with pytest.raises(BlinkpilotError, match="other results here"):
        load_bundle(saved(tmp_path, checks=[Check(check.features, [chance + 0.01 for chance in check.probabilities])]))


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    with pytest.raises(BlinkpilotError, match=r"format 2.*Upgrade"):
        load_bundle(saved(tmp_path, format=2))


def test_a_missing_bundle_is_named(tmp_path):
    with pytest.raises(BlinkpilotError, match=r"cannot read the model .*gone\.bundle"):
        load_bundle(tmp_path / "gone.bundle")


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(bundles, "MAX_BYTES", len(BYTES) + 1)
    with pytest.raises(BlinkpilotError, match="at most"):
        load_bundle()


def test_features_that_are_not_finite_never_reach_the_model():
    with pytest.raises(FloatingPointError):
        STARTER.model.probabilities(np.full((1, len(STARTER.manifest.checks[0].features)), np.nan, np.float32))
