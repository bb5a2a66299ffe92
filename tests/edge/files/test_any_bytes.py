"""Whatever a file holds, it gives a sound recording or a message."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Hints, open_recording
from tests.fakes import recording_files as saved

TEXTS = [saved.openbci(4, 14), saved.openbci(6, 14), saved.brainflow(count=14), saved.muse_lsl(14), saved.arff(14)]
TEXTS += [saved.mind_monitor(count=14), saved.columns(14), saved.dreams(14), saved.hex_log()[:500]]
TEXTS += ["[Hypnogram]\n5\n2\n", "onset,duration,label\n0,1,left\n"]
SEEDS = [*map(str.encode, TEXTS), saved.edf_bytes(), saved.edf_bytes(bdf=True), saved.thinkgear_bytes()[:200]]
SEEDS += [saved.zipped({"a.csv": saved.columns(14)}), saved.edf_bytes().replace(b"EDF+C", b"EDF+D")]
PIECES = [*'\n\r,;\t "-.:09#%\0\x14', "nan", "inf", "1e308", "-1e308", "1e-320", "9" * 30, "time", "label", "é", "²"]
pieces = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4)
edits = st.lists(
    st.tuples(st.integers(0, 1100), st.sampled_from([None, 0, 1, 8, 9999]), pieces), min_size=1, max_size=5
)
hints = st.sampled_from([Hints(), Hints(rate_hz=128, unit="uV"), Hints(channels=("Fp1",), headset="Muse")])


def check(path, content, hints):
    path.write_bytes(content)
    try:
        recording = open_recording(path, hints)
    except BlinkpilotError as error:
        assert_names_the_file(error, path)
        return
    count = 0
    for chunk in islice(recording.chunks(), 10_000):
        assert chunk.lost >= 0
        assert chunk.samples.shape[1] == len(recording.info.channels)
        assert np.isfinite(chunk.samples).all()
        count += chunk.lost + len(chunk.samples)
    assert 0 < count == round(recording.seconds * recording.info.rate_hz)
    assert all(np.isfinite(mark.onset_s) and mark.duration_s >= 0 for mark in recording.annotations)


def assert_names_the_file(error, path):
    assert str(path) in str(error)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "file"


@pytest.mark.parametrize("number", range(len(SEEDS)))
@given(edits=edits, hints=hints)
def test_a_spoilt_file(path, number, edits, hints):
    content = SEEDS[number]
    for at, removed, piece in edits:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + (len(piece) if removed is None else removed) :]
    check(path, content, hints)


@given(content=st.binary() | st.lists(pieces, max_size=60).map(b"".join), hints=hints)
def test_any_bytes(path, content, hints):
    check(path, content, hints)
