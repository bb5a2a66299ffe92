import errno
from pathlib import Path

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage.park import is_parked, mark_parked, unmark_parked


@pytest.mark.parametrize(
    "damage", [lambda path: path.write_bytes(b"false\xff"), Path.mkdir, lambda path: path.symlink_to("nowhere")]
)
def test_a_damaged_mark_is_a_park_and_can_be_released(tmp_path, damage):
    damage(tmp_path / "parked")
    assert is_parked(tmp_path)
    mark_parked(tmp_path)
    unmark_parked(tmp_path)
    assert not is_parked(tmp_path)


def test_a_disk_that_cannot_be_read_is_a_park(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(Path, "lstat", fail)
    assert is_parked(tmp_path)


def test_a_park_that_cannot_be_stored_says_so(tmp_path):
    (tmp_path / "data").write_text("in the way")
    with pytest.raises(BlinkpilotError, match="a restart would end it"):
        mark_parked(tmp_path / "data")
