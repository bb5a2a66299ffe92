"""The choices, park, history and backup as they were first stored. The history in them is made up."""

import contextlib
import shutil
import zipfile
from datetime import UTC
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from blinkpilot.choices import read_choices
from blinkpilot.config import Config
from blinkpilot.console.data.backup import unpack
from blinkpilot.errors import BlinkpilotError
from blinkpilot.history import log
from blinkpilot.history.account import days, happenings
from blinkpilot.settings.ceilings import Ceilings
from blinkpilot.storage.park import is_parked

KEPT_1, FORMAT_1 = Path(__file__).with_name("kept-1"), Path(__file__).with_name("format-1")
BACKED_UP = {
    "choices.json": KEPT_1 / "choices.json",
    "history/000001.jsonl": KEPT_1 / "history/000001.jsonl",
    "models/Mine.bundle": FORMAT_1 / "window.bundle",
    "recordings/Zoë.edf": FORMAT_1 / "simulated.edf",
}


def check_whole(backup, folder):
    names = unpack(backup, lambda name: folder / Path(name).name, 1 << 20)
    unpacked = {name: (folder / Path(name).name).read_bytes() for name in names}
    assert unpacked == {name: path.read_bytes() for name, path in BACKED_UP.items()}


def test_every_choice_takes_effect():
    choices = read_choices(KEPT_1)
    config = choices.laid_over(Config(ceilings=Ceilings(cruise_s=30)))
    assert (config.blink.model, config.blink.sensitivity, config.drive.scan_s) == (None, 0.6, 2.4)
    assert (config.source.address, config.outputs.speech) == ("muse:Muse-1A2B", True)
    assert len(choices.drive) == 18
    assert {key: getattr(config.drive, key) for key in choices.drive} == choices.drive


def test_a_park_holds():
    assert is_parked(KEPT_1)


def test_a_history_is_dated_and_summed_up():
    history = happenings(log.read(KEPT_1), UTC)
    assert " ".join(each.kind for each in history) == "start fault power start armed motion stop not_meant"
    assert (history[-1].about, history[-3].at, history[-3].flight) == (history[-3].id, 1_800_014_365, 3)
    summed = [(day["day"], day["sure"], day["moving_s"], day["faults"]) for day in days(history)]
    assert summed == [("2027-01-15", True, 2.5, 0), ("2027-01-14", False, 0, 1)]


def test_a_backup_opens_whole(tmp_path):
    check_whole(KEPT_1 / "backup.zip", tmp_path)


def test_a_backup_that_was_unzipped_and_zipped_again_opens_whole(tmp_path):
    with zipfile.ZipFile(KEPT_1 / "backup.zip") as archive:
        archive.extractall(tmp_path / "backup")
    (tmp_path / "backup/.DS_Store").touch()
    check_whole(shutil.make_archive(tmp_path / "again", "zip", tmp_path, "backup"), tmp_path)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(-600, 200), st.integers(1, 255))
def test_a_backup_with_a_wrong_byte_is_refused_or_opens_whole(tmp_path_factory, place, flipped):
    data, folder = bytearray((KEPT_1 / "backup.zip").read_bytes()), tmp_path_factory.mktemp("flipped")
    data[place] ^= flipped
    (folder / "backup.zip").write_bytes(data)
    with contextlib.suppress(BlinkpilotError):
        check_whole(folder / "backup.zip", folder)
