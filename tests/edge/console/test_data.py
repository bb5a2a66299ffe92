"""Deleting, renaming, erasing, backing up and restoring, through the routes."""

import io
import json
import zipfile

import pytest

from blinkpilot.choices import read_choices
from blinkpilot.console.data.belongings import belongings
from tests.edge.console.test_models import in_use, save_starter
from tests.fakes.console import recording_path
from tests.fakes.phone import MARKUP


def stored(site):
    return {name: (site.data / name).read_bytes() for name in belongings(site.data) if "history" not in name}


@pytest.fixture
def worn(site):
    (site.recordings / "Zoë's first.edf").write_bytes(b"0" * 999)
    (site.models / "Mine.html").write_text("a report")
    save_starter(site.models / "Mine.bundle")
    site.ask("PUT", "/api/model", {"name": "Mine.bundle"})
    site.ask("PATCH", "/api/settings", {"turn_speed": 0.2})
    return site


def altered(backup, files=(), listed=True, **top):
    with zipfile.ZipFile(io.BytesIO(backup)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()} | dict(files)
    contents = json.loads(members["blinkpilot-backup.json"])
    if listed:
        contents["files"] |= {name: {"size_bytes": len(data), "changed_at": 0} for name, data in dict(files).items()}
    members["blinkpilot-backup.json"] = json.dumps(contents | top)
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return result.getvalue()


def test_a_recording_is_renamed_and_deleted_and_no_name_leads_elsewhere(site):
    for name in ("a.edf", "b.bdf"):
        (site.recordings / name).write_text(name)
    for title in ("B", "../a", ".a", " ", "a\nb", "x" * 200, ".edf"):
        assert site.request("POST", recording_path("a.edf") + "/rename", {"title": title}).status == 400
    name = site.ask("POST", recording_path("a.edf") + "/rename", {"title": f" {MARKUP} $(x).EDF"})["name"]
    assert (name, (site.recordings / name).read_text()) == (f"{MARKUP} $(x).edf", "a.edf")
    assert site.request("DELETE", recording_path("../daemon.lock")).status == 400
    site.ask("DELETE", recording_path(name))
    assert site.request("DELETE", recording_path(name)).status == 404
    assert [path.name for path in site.recordings.iterdir()] == ["b.bdf"]


def test_the_model_in_use_can_be_renamed_with_its_report_but_not_deleted(worn):
    assert "is in use" in worn.request("DELETE", "/api/models/Mine.bundle").json["error"]
    worn.ask("POST", "/api/models/Mine.bundle/rename", {"title": "v1.2"})
    assert (in_use(worn), (worn.models / "v1.2.html").exists()) == (["v1.2"], True)
    worn.ask("PUT", "/api/model", {"name": None})
    worn.ask("DELETE", "/api/models/v1.2.bundle")
    assert (list(worn.models.iterdir()), read_choices(worn.data).previous_model) == ([], None)


def test_erasing_leaves_nothing_of_the_wearer_and_a_backup_brings_it_all_back_but_releases_nothing(worn):
    before, backup = stored(worn), worn.request("GET", "/api/backup").body
    worn.ask("POST", "/api/park")
    assert worn.request("POST", "/api/erase", {}).status == 400
    worn.ask("POST", "/api/erase", {"erase": "everything"})
    assert (list(stored(worn)), worn.status().model) == (["choices.json"], None)
    assert not [path for path in worn.data.rglob("*") if path.is_file() and b"Mine" in path.read_bytes()]
    (worn.recordings / "later.edf").touch()
    assert worn.ask("PUT", "/api/backup", backup) == {"notes": []}
    assert (stored(worn), in_use(worn), worn.status().drive["turn_speed"]) == (before, ["Mine"], 0.2)
    assert worn.status().parked
    worn.ask("DELETE", "/api/park")


def test_a_damaged_oversized_or_foreign_backup_changes_nothing(worn):
    before, backup = stored(worn), worn.request("GET", "/api/backup").body
    middle = len(backup) // 2
    refused = [
        (b"", "not a Blinkpilot backup"),
        (backup[:middle], "damaged"),
        (backup[:middle] + bytes(9) + backup[middle + 9 :], "damaged"),
        ((worn.models / "Mine.bundle").read_bytes(), "not a Blinkpilot backup"),
        (altered(backup, format=2), "later release"),
        (altered(backup, {"models/Mine.html": b"longer than listed"}, listed=False), "damaged"),
        (altered(backup, {"choices.json": b'{"source": "sim:drive"}'}), "settings in this backup"),
        *((altered(backup, {name: b""}), "damaged") for name in ("console-token", "../a", "models/../parked")),
    ]
    huge = json.loads(zipfile.ZipFile(io.BytesIO(backup)).read("blinkpilot-backup.json"))
    huge["files"]["choices.json"]["size_bytes"] = 1 << 40
    refused.append((altered(backup, {"blinkpilot-backup.json": json.dumps(huge).encode()}, listed=False), "at most"))
    for body, words in refused:
        assert words in worn.request("PUT", "/api/backup", body).json["error"]
    assert worn.request("PUT", "/api/backup", b"", {"Content-Length": str(1 << 31)}).status == 413
    assert (stored(worn), list(worn.data.glob(".*"))) == (before, [])


def test_a_backup_cannot_pass_a_ceiling_or_name_a_model_outside_itself(site):
    choices = {"choices.json": b'{"model": "/etc/hostname", "drive": {"forward_speed": 1}}'}
    [note] = site.ask("PUT", "/api/backup", altered(site.request("GET", "/api/backup").body, choices))["notes"]
    assert ("model cannot be used" in note, site.status().model) == (True, None)
    sheet = site.ask("GET", "/api/settings")
    assert sheet["values"]["forward_speed"] == sheet["configured"]["forward_speed"]
