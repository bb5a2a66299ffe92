import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.table import read_table, table_recipe, write_table
from blinkpilot_trainer.data.table_rows import is_table, settings_path
from blinkpilot_trainer.recipes.mixtures import with_mixture
from tests.fakes.examples import blinking, loudness_recipe, noise, quick_blink_stats

RECIPE = with_mixture(quick_blink_stats(), 32)
TEXT = "Sequence,Mean_Raw,SD_Raw,Maximum_FFT_Alpha,Label\n0,1.5,20.25,3.5,0\n1,-2.5,30.5,4.25,2\n2,0.5,1000.5,5.5,3\n"


def read(path):
    recipe = table_recipe(path)
    data = read_table(path, recipe)
    return Features(recipe).names, data.rows(recipe).tolist(), data.label.tolist()


@pytest.fixture
def written(tmp_path):
    data = build_dataset(RECIPE, [blinking(1), blinking(2)])
    write_table(tmp_path / "table.csv", RECIPE, data)
    return tmp_path / "table.csv", data


def test_a_table_has_the_published_layout_and_comes_back_exactly(written):
    path, data = written
    heading, first, *rest = path.read_text().splitlines()
    assert heading.startswith("Sequence,Median_Delta,Median_Theta,RMS_Delta,")
    assert (heading[-6:], first[:2], first[-1]) == (",Label", "0,", data.label[0][-1])
    assert read(path)[1:] == (data.rows(RECIPE).tolist(), data.label.tolist())
    path.write_text("\n".join([heading, *reversed(rest)]))
    assert read_table(path, RECIPE).person.tolist() == data.person[:0:-1].tolist()


def test_settings_that_do_not_fit_are_refused(written):
    path, _ = written
    with pytest.raises(BlinkpilotError, match="no column Mean_Raw"):
        read_table(path, RECIPE).rows(with_mixture(RECIPE, 4))
    with pytest.raises(BlinkpilotError, match="other channels, filters or windows"):
        read_table(path, loudness_recipe())
    settings_path(path).write_text("[]")
    with pytest.raises(BlinkpilotError, match=r"table\.settings\.json is damaged"):
        table_recipe(path)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("Label", "Label,Notes").replace(",2\n", ",2,sneezed\n").encode(),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").encode(),
        TEXT.replace(",", "\t").upper().encode(),
        ("Données\n\n" + TEXT.replace("\n1,", "\n,,,,\n1,")).encode("cp1252"),
        TEXT.replace("SD_", "Standard Deviation_").replace("Maximum_FFT", "Max_FFT_Peak").encode(),
        TEXT.replace("\n1,", f"\n{TEXT.split()[0]}\n1,").replace(",2\n", ",2.0\n").encode(),
    ],
)
def test_a_table_from_elsewhere_is_read_however_it_was_saved(tmp_path, content):
    (path := tmp_path / "theirs.csv").write_bytes(content)
    assert is_table(path)
    assert read(path) == (
        ["Mean_Raw", "SD_Raw", "Maximum_FFT_Alpha"],
        [[1.5, 20.25, 3.5], [-2.5, 30.5, 4.25], [0.5, 1000.5, 5.5]],
        ["blink0", "blink2", "blink3"],
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30.5", "thirty", "line 3: SD_Raw is 'thirty'"),
        ("30.5", "NaN", "line 3: SD_Raw is 'NaN'"),
        (",5.5,3\n", "", "line 4 has 3 cells under 5 headings"),
        (",0\n1,-2.5,30.5,4.25,2\n2,0.5,1000.5,5.5,3", ",", "Fill in its Label column"),
        ("SD_Raw", "mean raw", "two columns"),
        (",3\n", ",7\n", "label '7'"),
    ],
)
def test_damage_is_named(tmp_path, old, new, message):
    (path := tmp_path / "theirs.csv").write_text(TEXT.replace(old, new))
    with pytest.raises(BlinkpilotError, match=message):
        read(path)


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.text(',;"\t\n\r\0 -.e19x', max_size=6))
def test_any_edit_gives_finite_rows_or_a_message(tmp_path, at, removed, added):
    (path := tmp_path / "edited.csv").write_text(TEXT[:at] + added + TEXT[at + removed :])
    try:
        rows = read(path)[1] if is_table(path) else []
    except BlinkpilotError:
        return
    assert np.isfinite(rows).all()


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    recipe = loudness_recipe()
    write_table(path := tmp_path / "t.csv", recipe, build_dataset(recipe, [noise(["=1+1", "a,b"])]))
    assert path.read_text().splitlines()[1].endswith(",'=1+1")
    assert set(read(path)[2]) == {"=1+1", "a,b"}


def test_a_recording_with_a_label_column_is_no_table(tmp_path):
    (path := tmp_path / "signal.csv").write_text("Sequence,Fp1,Label\n0,1.5,rest\n")
    assert not is_table(path)
