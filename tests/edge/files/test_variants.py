"""The same table, as other people and programs save it."""

import re

import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from tests.fakes import recording_files as saved

ROWS = 140
TABLES = {
    "openbci4": saved.openbci(4, ROWS),
    "openbci5": saved.openbci(5, ROWS),
    "openbci6": saved.openbci(6, ROWS),
    "brainflow": saved.brainflow(count=ROWS),
    "muse-lsl": saved.muse_lsl(ROWS),
    "mind-monitor": saved.mind_monitor(count=ROWS),
    "columns": saved.columns(ROWS),
    "arff": saved.arff(ROWS),
    "dreams": saved.dreams(ROWS),
}


def continental(text):
    rows = (line if line[0] == "@" else re.sub("[,\t]", ";", line) for line in text.splitlines(keepends=True))
    return re.sub(r"(?<=\d)\.(?=\d)", ",", "".join(rows))


def half_written(text):
    last = text.splitlines()[-1]
    return text + last[: len(last) - 2 if last[0] == " " else len(last) // 2]


VARIANTS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16-unmarked": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old-mac": lambda text: text.replace("\n", "\r"),
    "continental": continental,
    "upper": str.upper,
    "lower": str.lower,
    "title": lambda text: f"Session 3, day 2\n\n{text}",
    "empty-rows": lambda text: text.replace("\n", "\n\n", 30) + " \n,,,\n",
    "half-written": half_written,
    "no-line-end": str.rstrip,
    "power-cut": lambda text: text + "\0" * 100,
}


def gist(recording):
    labels = [(mark.onset_s, mark.duration_s, mark.text.lower()) for mark in recording.annotations]
    names = [name.lower() for name in recording.info.channels]
    return recording.format, recording.info.rate_hz, names, recording.info.headset, labels


@pytest.mark.parametrize("name", TABLES)
def test_every_variant_gives_the_clean_result(load, name):
    hints = {"rate_hz": 128} if name in ("arff", "dreams") else {}
    clean = load(TABLES[name], **hints)
    expected, samples = gist(clean), clean.samples()
    for variant, change in VARIANTS.items():
        recording = load(change(TABLES[name]), **hints)
        assert gist(recording) == expected, variant
        assert np.array_equal(recording.samples(), samples), variant


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("Cz;Pz\n1.234,5;1\n−2,5;2\n", [1234.5, -2.5]),
        ('"Cz","Pz"\n"1,234.5","1"\n"2.5","2"\n', [1234.5, 2.5]),
        ("12,05\n-3,5\n", [12.05, -3.5]),
        ("Cz\tPz\nmV\tmV\n0.5\t1\n0.25\t2\n", [500, 250]),
        (",Cz,Pz\n0,7.5,1\n1,8.5,2\n", [7.5, 8.5]),
        ("EEG Cz (mV)  EEG Pz (mV)\n0.5  1\n# paused\n0.25  2\n", [500, 250]),
        ("Cz,Pz,\n1.5,1,\nCz,Pz,\n2.5,2,\n", [1.5, 2.5]),
    ],
)
def test_numbers_and_headings_in_other_spellings(load, rows, values):
    assert load(rows, rate_hz=100, unit="uV").samples()[:, 0].tolist() == values


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0.1,#DIV/0!,1,rest", r"line 5: '#DIV/0!' in column 2"),
        ("#DIV/0!,1,1,rest", r"line 5: '#DIV/0!' in column 1"),
        ("0.1,1", "line 5: the table has 4 cells in a row, and this has 2"),
        ("0.1,1,1,2,rest", "line 5: the table has 4 cells in a row, and this has 5"),
        ('0.1,"1,234",1,rest', "line 5: '1,234' in column 2 is not plainly a number"),
        ("0.1,1e12,1,rest", "over 10 V"),
    ],
)
def test_a_bad_row_is_named(load, row, message):
    lines = TABLES["columns"].splitlines()
    with pytest.raises(BlinkpilotError, match=message):
        load("\n".join([*lines[:4], row, *lines[5:]]))


def test_a_row_of_totals_is_not_a_sample(load):
    with pytest.raises(BlinkpilotError, match="'Total' for its time stamp"):
        load(TABLES["mind-monitor"] + "Total,70,9000,9000,9000,9000,140\n")


def test_oddly_written_numbers_do_not_turn_a_channel_into_text(load):
    with pytest.raises(BlinkpilotError, match="in column 1 is not plainly a number"):
        load("a,b\n" + "(1.5),2.5\n(1.5),3.5\n1.5,4.5\n" * 9, rate_hz=100)
