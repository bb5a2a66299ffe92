import csv

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Annotation, open_recording
from blinkpilot.files.csv_writer import write_csv
from blinkpilot.files.edf.writer import MAX_STEP_UV, replace_annotations, write_edf
from tests.fakes.recording_files import SIGNAL, columns, edf_bytes, made

texts = st.text("ab=+-@',;\"é中", min_size=1, max_size=8).filter(lambda text: text != "-")


@st.composite
def recordings(draw):
    rate_hz, width = draw(st.sampled_from([50.0, 75.3, 250.0, 512.0])), draw(st.integers(1, 3))
    signal = SIGNAL[:, :width] * draw(st.sampled_from([0, 1, 900])) + draw(st.sampled_from([0, -60_000]))
    lengths = draw(st.lists(st.integers(20, 200), min_size=1, max_size=3))
    chunks = [(at and draw(st.integers(11, 300)), signal[:length]) for at, length in enumerate(lengths)]
    starts = sorted(draw(st.sets(st.integers(0, lengths[0] - 1), max_size=4)))
    labels = [(start / rate_hz, draw(st.sampled_from([0, 0.25, 30])), draw(texts)) for start in starts]
    person, headset = draw(st.none() | texts), draw(st.sampled_from([None, "Muse"]))
    return made(chunks, rate_hz, labels, headset=headset, person=person)


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".csv"])
@given(recording=recordings())
def test_what_is_written_reads_back(tmp_path_factory, suffix, recording):
    path = tmp_path_factory.getbasetemp() / f"round{suffix}"
    path = write_csv(path, recording) or path if suffix == ".csv" else write_edf(path, recording, overwrite=True)
    back = open_recording(path)
    assert (back.info, back.person) == (recording.info, recording.person)
    assert [c.lost for c in back.chunks() if c.lost] == [c.lost for c in recording.chunks() if c.lost]
    assert_allclose(back.samples(), recording.samples(), atol=MAX_STEP_UV / 2 + 1e-4, rtol=0)
    assert [(m.text, m.duration_s) for m in back.annotations] == [(m.text, m.duration_s) for m in recording.annotations]
    assert_allclose([m.onset_s for m in back.annotations], [m.onset_s for m in recording.annotations], atol=1e-6)


@pytest.mark.parametrize(("gain", "suffix"), [(1, ".edf"), (500, ".bdf")])
def test_mne_opens_it_and_a_wide_signal_gets_24_bits(tmp_path, gain, suffix):
    recording = made([(0, gain * SIGNAL[:700, :2])], annotations=[(1, 0.5, "blink2")], person="ann")
    path = write_edf(tmp_path / "out.edf", recording)
    raw = mne.io.read_raw(path, verbose="error")
    assert (path.suffix, raw.ch_names, raw.info["sfreq"]) == (suffix, ["C0", "C1"], 256)
    assert list(raw.annotations.description) == ["blink2", "BAD_ACQ_SKIP"]
    assert_allclose(raw.get_data(units="uV").T[:700], recording.samples(), atol=0.01)


def test_the_bdf_that_takes_an_edfs_place_overwrites_nothing(save):
    precious = save("precious", "out.bdf")
    with pytest.raises(BlinkpilotError, match=r"out\.bdf already exists"):
        write_edf(precious.with_suffix(".edf"), made([(0, 500 * SIGNAL)]))
    assert precious.read_text() == "precious"


def test_no_csv_cell_is_a_formula(tmp_path):
    labels = [(0, 1, "=1+1"), (0, 1, "@SUM(A1)"), (1, 0, "a;=2"), (2, 0, "\t-3")]
    write_csv(tmp_path / "out.csv", made([(0, abs(SIGNAL[:, :1]))], annotations=labels, names=("=A1",), person="+x"))
    text = (tmp_path / "out.csv").read_text()
    assert not [cell for row in csv.reader(text.splitlines()) for cell in row if cell.startswith(tuple("=+-@\t"))]
    assert '"a;=2"' in text
    assert [mark.text for mark in open_recording(tmp_path / "out.csv").annotations] == [
        "=1+1",
        "@SUM(A1)",
        "a;=2",
        "-3",
    ]


@pytest.mark.parametrize("kind", [{}, {"annotations": None}, {"bdf": True}], ids=str)
def test_replacing_annotations_leaves_the_signal_alone(save, kind):
    path, read = save(edf_bytes(**kind)), edfio.read_bdf if kind.get("bdf") else edfio.read_edf
    before = [signal.digital.copy() for signal in read(path).signals]
    labels = tuple(Annotation(number / 100, 0.5, f"label {number}") for number in range(250))
    replace_annotations(path, labels)
    assert open_recording(path).annotations == labels
    assert len(read(path).annotations) == len(labels)
    assert np.array_equal([signal.digital for signal in read(path).signals], before)


def test_replacing_annotations_keeps_gaps_and_fails_whole(tmp_path, save):
    path = write_edf(tmp_path / "a.edf", made([(0, SIGNAL[:100]), (50, SIGNAL[:100])]))
    replace_annotations(path, [])
    assert [chunk.lost for chunk in open_recording(path).chunks()] == [0, 50]
    before = path.read_bytes()
    with pytest.raises(BlinkpilotError, match="no valid time"):
        replace_annotations(path, [Annotation(float("nan"), 1, "x")])
    assert path.read_bytes() == before
    with pytest.raises(BlinkpilotError, match="Convert it first"):
        replace_annotations(save(columns()), [])
