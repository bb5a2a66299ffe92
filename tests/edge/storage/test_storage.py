import os
import subprocess
import sys

from blinkpilot.storage import clear_drafts, replacing


def test_a_save_syncs_the_file_and_then_its_folder(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    with replacing(tmp_path / "a") as file:
        file.write(b"new")
    assert synced == [(tmp_path / "a").stat().st_ino, tmp_path.stat().st_ino]


def test_a_killed_writers_draft_is_cleared_and_a_living_ones_is_not(tmp_path):
    (models := tmp_path / "models").mkdir()
    (models / "a").write_bytes(b"old")
    (tmp_path / ".choices.json.0a1b2c3d.part").touch()  # as the first release named them
    code = "with __import__('blinkpilot.storage').storage.replacing(__import__('pathlib').Path('a')): os._exit(9)"
    subprocess.run([sys.executable, "-c", f"import os\n{code}"], cwd=models, check=False)
    assert len(list(models.iterdir())) == 2
    with replacing(models / "b"):
        clear_drafts(tmp_path)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a", "b", "models"]
    assert (models / "a").read_bytes() == b"old"
